// Parsed from what was sent, so that they are the same whatever the framework and whatever the app does to its copy.
import { splitTarget } from "../../map/target";
import { type Facts, headerOf, markTruncated, type TextMap } from "../../runtime/facts";
import { CUT_MARK, emptyTextMap, fromWire } from "../../runtime/text";
import type { Body } from "./decode";

type Pairs = Iterable<[name: string, value: string]>;

const MAX_PARAMETERS = 1000;
const JSON_STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function jsonPairs(text: string): Pairs {
  try {
    const parsed: unknown = JSON.parse(text);
    if (!(parsed instanceof Object) || Array.isArray(parsed)) return [];
    // An id too long for a double would lose its last digits.
    const exact = text.replace(JSON_STRING_OR_NUMBER, (token) =>
      /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
    );
    return Object.entries(exact === text ? parsed : JSON.parse(exact)).map(([name, value]) => [
      name,
      typeof value === "string" ? value : JSON.stringify(value),
    ]);
  } catch {
    return [];
  }
}

/** A file stands as its name. `text` has one character per byte if the body is binary. */
function multipartPairs(text: string, contentType: string): Pairs {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1];
  if (!boundary) return [];
  return `\r\n${text}`.split(`\r\n--${boundary}`).flatMap((part): [string, string][] => {
    const headEnd = part.indexOf("\r\n\r\n");
    const head = part.slice(0, Math.max(0, headEnd));
    const name = /\bname="([^"]*)"/.exec(head)?.[1];
    const value = /\bfilename="([^"]*)"/.exec(head)?.[1] ?? part.slice(headEnd + 4);
    return name === undefined ? [] : [[name, value]];
  });
}

function bodyPairs({ content, flags }: Body, contentType: string): Pairs {
  const mark = flags.includes("truncated") ? CUT_MARK : "";
  if (/^multipart\/form-data/i.test(contentType)) {
    if (!flags.includes("base64")) return multipartPairs(content + mark, contentType);
    // A cut may have split a character, so the last field of a binary body is not trusted.
    const pairs = [...multipartPairs(atob(content), contentType)].slice(0, mark ? -1 : undefined);
    return pairs.map(([name, value]) => [fromWire(name), fromWire(value)]);
  }
  if (flags.includes("base64") || content === "") return [];
  if (/urlencoded/i.test(contentType)) return new URLSearchParams(content + mark);
  return /json/i.test(contentType) ? jsonPairs(content) : [];
}

/** The route's, the query's and the body's. The values of a repeated name are joined. */
export function parametersOf(facts: Facts, body: Body): TextMap {
  const parameters = emptyTextMap();
  const pairs = [
    ...Object.entries(facts.params ?? {}),
    ...new URLSearchParams(splitTarget(fromWire(facts.target)).query),
    ...bodyPairs(body, headerOf(facts, "content-type")),
  ];
  if (pairs.length > MAX_PARAMETERS) markTruncated(facts, "parameters");
  for (const [name, value] of pairs.slice(0, MAX_PARAMETERS))
    parameters[name] = name in parameters ? `${parameters[name]}, ${value}` : value;
  return parameters;
}
