import type { TextMap } from "../../../map/facts";
import { inflateStart } from "./inflate";
import type { BodySample } from "./sample";

export interface Body {
  /** Text, or base64 if it is binary. */
  content: string;
  flags: ("truncated" | "base64" | "undecodable")[];
}

/** Undefined for bytes that are no text. A character that the cut split is left out. */
function decodeText(bytes: Buffer, contentType: string, isCut: boolean): string | undefined {
  const declared = /charset="?([\w-]+)/i.exec(contentType)?.[1];
  const marked = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
  const charset = (marked && /^text\/|json|xml/i.test(contentType) ? marked : declared) ?? "utf-8";
  try {
    const text = new TextDecoder(charset, { fatal: true }).decode(bytes, { stream: isCut });
    return text.includes("\0") ? undefined : text;
  } catch {
    return undefined;
  }
}

/** `isWhole` says whether all of the body went past the sample. */
export function decodeBody(sample: BodySample, headers: TextMap, isWhole: boolean, maxBytes: number): Body {
  let bytes: Buffer | undefined = sample.bytes();
  let isCut = !isWhole || sample.totalBytes > bytes.length;
  const codings = bytes.length > 0 ? (headers["content-encoding"]?.toLowerCase().match(/[\w-]+/g) ?? []) : [];
  for (const coding of codings.reverse()) {
    if (coding !== "identity") bytes = inflateStart(coding, bytes, maxBytes + 1);
    // Secrets cannot be removed from what cannot be read, so none of it is kept.
    if (!bytes || codings.length > 3) return { content: "", flags: ["undecodable"] };
    isCut ||= bytes.length > maxBytes;
    bytes = bytes.subarray(0, maxBytes);
  }
  const text = decodeText(bytes, headers["content-type"] ?? "", isCut);
  const flags: Body["flags"] = isCut ? ["truncated"] : [];
  return text === undefined
    ? { content: bytes.toString("base64"), flags: [...flags, "base64"] }
    : { content: text, flags };
}
