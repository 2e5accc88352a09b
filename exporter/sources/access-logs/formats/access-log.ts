// The common and combined formats of nginx and Apache, with what people usually add before and after them.
import type { IncomingHttpHeaders } from "node:http";
import { canonicalAddress } from "../../../map/client-address";
import { CLIENT_CLOSED_REQUEST } from "../../../runtime/facts";
import { memoize } from "../../../runtime/memo";
import { toWire } from "../../../runtime/text";
import { decodeText } from "../encoding";
import { parseLogTime } from "./log-time";
import { type LoggedRequest, MS_PER_UNIT, type Parsed, type ParseOptions } from "./logged-request";

/** Old servers escape nothing, so a quote closes a field only before a space. */
const QUOTED = String.raw`"((?:[^"\\]|\\.|"(?=\S))*)"`;
const LINE = new RegExp(
  String.raw`^(.{5,2000}?)\s\[([^\]]{15,40})\]\s+${QUOTED}\s+(\d{3})\s+(\d+|-)(?=\s|$)`,
  "s",
);
const FIELD = new RegExp(String.raw`\s+(?:([\w.-]+)=)?(?:${QUOTED}|([^\s"]+))(?=\s|$)`, "sy");
const REQUEST = /^([A-Za-z][\w-]*) +(\S.*?)(?: HTTP\/(\d(?:\.\d)?))?$/s;
const HOST_NAME = /^(?:[\w.-]+|unix:)$/;
const DURATION_NAME = /^(?:rt|request_time)$/;
const NUMBER = /^\d+(?:\.\d+)?$/;
const MAX_FIELDS = 100;
const CONTROL: Record<string, string> = { b: "\b", n: "\n", r: "\r", t: "\t", v: "\v", f: "\f" };

/** One of the fields after the response's size. */
interface Field {
  name: string | undefined;
  value: string;
  isQuoted: boolean;
}

const timeOf = memoize(parseLogTime, 100);

/** nginx writes a quote as \x22 and Apache as \". Both write other bytes as \xHH. A "-" stands for nothing. */
function fieldText(field = "-"): string {
  if (!field.includes("\\")) return field === "-" ? "" : field;
  return field.replace(/((?:\\x[\da-fA-F]{2})+)|\\([bnrtvf"\\])/g, (_, bytes?: string, letter = "") =>
    bytes ? decodeText(Buffer.from(bytes.replaceAll("\\x", ""), "hex")) : (CONTROL[letter] ?? letter),
  );
}

/** Reads `[host] client identity user`, in which the user may hold spaces and the client be a list of addresses. */
function parseHead(head: string): { host: string; clients: string[]; user: string } | undefined {
  const words = head.replaceAll(", ", ",").trim().split(/\s+/);
  const hasHost = words.length > 3 && (words[1] !== "-" || words[2] === "-");
  const host = hasHost ? words.shift() : undefined;
  const [client = "", identity, ...user] = words;
  const clients = client.split(",");
  const peer = clients.at(-1) ?? "";
  if (user.length === 0 || (user.length > 1 && identity !== "-")) return undefined;
  if (!HOST_NAME.test(peer) && canonicalAddress(peer) === "") return undefined;
  return { host: fieldText(host), clients, user: fieldText(user.join(" ").replace(/^""$/, "")) };
}

/** Undefined if a quote is left open. */
function parseFields(line: string, start: number): Field[] | undefined {
  const fields: Field[] = [];
  for (FIELD.lastIndex = start; FIELD.lastIndex < line.length && fields.length < MAX_FIELDS; ) {
    const match = FIELD.exec(line);
    if (!match) return undefined;
    const [, name, quoted, bare = ""] = match;
    fields.push({ name, value: quoted ?? bare, isQuoted: quoted !== undefined });
  }
  return fields;
}

/** nginx writes seconds with a fraction. A whole number is Apache's %D if it stands alone; two are its %I and %O. */
function findDuration(
  fields: Field[],
  { durationUnit }: ParseOptions,
): { ms: number; isAssumed: boolean } | undefined {
  if (durationUnit === "none") return undefined;
  const numbers = fields.filter(({ value }) => NUMBER.test(value));
  const unnamed = numbers.filter(({ name }) => name === undefined);
  const found =
    numbers.find(({ name = "" }) => DURATION_NAME.test(name)) ??
    unnamed.find(({ value }) => value.includes(".")) ??
    (durationUnit || unnamed.length === 1 ? unnamed.at(-1) : undefined);
  if (!found) return undefined;
  const unit = durationUnit ?? (found.value.includes(".") ? "s" : "us");
  return { ms: Number(found.value) * MS_PER_UNIT[unit], isAssumed: !durationUnit && unit === "us" };
}

/** The field that nginx's packaged "main" format has after the user agent. */
function forwardedFor(fields: Field[]): string | undefined {
  const [field] = fields;
  const isList =
    field?.isQuoted && !field.name && canonicalAddress(field.value.split(",").at(-1) ?? "") !== "";
  return isList ? field.value : undefined;
}

export function parseAccessLine(line: string, options: ParseOptions): Parsed {
  const [start = "", head = "", time = "", request, status, bytes] = LINE.exec(line) ?? [];
  const sender = parseHead(head);
  if (!sender) return "not an access log line";
  const timestamp = timeOf(time);
  if (Number.isNaN(timestamp)) return `"${time}" is not a time with a zone`;
  const fields = parseFields(line, start.length);
  if (!fields) return "a quote is not closed";

  const isCombined =
    fields.length >= 2 && fields.slice(0, 2).every(({ isQuoted, name }) => isQuoted && !name);
  const [referrer, userAgent] = isCombined ? fields.splice(0, 2) : [];
  const headers: IncomingHttpHeaders = {
    host: sender.host,
    referer: toWire(fieldText(referrer?.value)),
    "user-agent": toWire(fieldText(userAgent?.value)),
    "x-forwarded-for": forwardedFor(fields) ?? sender.clients.slice(0, -1).join(","),
  };
  // A server also logs what it could not read as a request, like a TLS handshake on a plain port.
  const [, method = "", target = "", httpVersion = ""] = REQUEST.exec(fieldText(request)) ?? [];
  const duration = findDuration(fields, options);
  const facts: LoggedRequest["facts"] = {
    method,
    target: toWire(target),
    httpVersion,
    headers,
    peerAddress: sender.clients.at(-1) ?? "",
    userId: sender.user,
    status: Number(status),
    aborted: Number(status) === CLIENT_CLOSED_REQUEST,
    responseBytes: Number(bytes) || 0,
    durationMs: duration?.ms,
  };
  return { format: isCombined ? "combined" : "common", timestamp, facts, isUnitAssumed: duration?.isAssumed };
}

/** Whether a line that can be read still stops short of the one before it: by a field, or within a fraction. */
export function stopsShortOf(line: string, previous: string): boolean {
  const [own = [], full = []] = [line, previous].map((text) =>
    parseFields(text, LINE.exec(text)?.[0].length ?? 0),
  );
  if (own.length !== full.length) return own.length < full.length;
  return fractionLength(own.at(-1)) < fractionLength(full.at(-1));
}

/** With its point. NaN for a field that is no number. */
function fractionLength(field: Field | undefined): number {
  return /^\d+(\.\d*|)$/.exec(field?.value ?? "")?.[1]?.length ?? Number.NaN;
}
