import type { TextMap } from "../../runtime/facts";
import { inflateStart } from "./inflate";
import type { BodySample } from "./sample";

export interface Body {
  /** Text, or base64 if it is binary. */
  content: string;
  flags: ("truncated" | "base64" | "undecodable")[];
}

const MAX_CODINGS = 3;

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
  let bytes = sample.bytes();
  let isCut = !isWhole || sample.totalBytes > bytes.length;
  const codings = bytes.length > 0 ? (headers["content-encoding"]?.toLowerCase().match(/[\w-]+/g) ?? []) : [];
  for (const coding of codings.filter((name) => name !== "identity").reverse()) {
    const inflated = codings.length <= MAX_CODINGS ? inflateStart(coding, bytes, maxBytes) : undefined;
    // Secrets cannot be removed from what cannot be read, so none of it is kept.
    if (!inflated) return { content: "", flags: ["undecodable"] };
    bytes = inflated.bytes;
    isCut ||= inflated.isCut;
  }
  const text = decodeText(bytes, headers["content-type"] ?? "", isCut);
  const flags: Body["flags"] = isCut ? ["truncated"] : [];
  return text === undefined
    ? { content: bytes.toString("base64"), flags: [...flags, "base64"] }
    : { content: text, flags };
}
