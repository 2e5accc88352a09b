// The language of the search box: free text and key:value terms, as a filter for findRequests.
import { UsageError } from "../../config/errors";
import { parseDuration } from "../../config/units";
import type { NamedValue, RequestFilter, StatusFilter } from "../../queries/requests/request-filter";

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const TOKEN = new RegExp(String.raw`(?:${QUOTED}|\S)+`, "gs");
const COMPARISON = /^(>=|<=|>|<)(.+)$/;
/** Below the microsecond that durations are stored in, which turns "at least" into "more than". */
const SLIVER_MS = 0.0005;

function unquote(text: string): string {
  return text.replace(new RegExp(QUOTED, "gs"), (quoted) => quoted.slice(1, -1).replace(/\\(.)/gs, "$1"));
}

function quote(text: string, special: RegExp): string {
  return text === "" || special.test(text) ? `"${text.replace(/["\\]/g, "\\$&")}"` : text;
}

/** The term that finds exactly this value, or for a tag or trait this name and value. */
export function term(key: string, value: unknown, pairedValue?: string): string {
  if (pairedValue === undefined) return `${key}:${quote(String(value), /[\s"]|\*$/)}`;
  return `${key}:${quote(String(value), /[\s"=]/)}=${quote(pairedValue, /[\s"]/)}`;
}

export function withTerm(search: string, added: string): string {
  const tokens: string[] = search.match(TOKEN) ?? [];
  return (tokens.includes(added) ? tokens : [...tokens, added]).join(" ");
}

function namedValue(raw: string): NamedValue {
  const splitAt = (sign: string): RegExpExecArray | null =>
    new RegExp(`^((?:${QUOTED}|[^"${sign}])*)${sign}(.*)$`, "s").exec(raw);
  const [, name, value] = splitAt("=") ?? splitAt(":") ?? [];
  return name === undefined ? unquote(raw) : { name: unquote(name), value: unquote(value ?? "") };
}

function status(text: string): StatusFilter {
  const [, sign, code] = /^(>=|<=|>|<)(\d{3})$/.exec(text) ?? [];
  const step = sign?.length === 1 ? 1 : 0;
  if (sign) return sign.startsWith(">") ? { min: Number(code) + step } : { max: Number(code) - step };
  if (/^(\d{3}|\dxx|\d{3}-\d{3})$/i.test(text)) return text;
  throw new UsageError(`"status:${text}": expected a status such as 404, 5xx, 400-499 or >=400`);
}

function milliseconds(text: string): number {
  const [, number] = /^(\d+(?:\.\d+)?)(?:ms)?$/.exec(text) ?? [];
  const value = number === undefined ? parseDuration(text) : Number(number);
  if (value !== undefined) return value;
  throw new UsageError(`"duration": expected a time such as >500, <2s or 100..250, or a tag such as slow`);
}

function duration(text: string): RequestFilter {
  if (!/^[\d<>=.]/.test(text)) return { durationTag: [text] };
  const [, low, high] = /^(.+?)(?:\.\.|-)(.+)$/.exec(text) ?? [];
  if (low && high) return { minDurationMs: milliseconds(low), maxDurationMs: milliseconds(high) };
  const [, sign = ">=", amount = text] = COMPARISON.exec(text) ?? [];
  const step = sign.length === 1 ? SLIVER_MS : 0;
  return sign.startsWith(">")
    ? { minDurationMs: milliseconds(amount) + step }
    : { maxDurationMs: milliseconds(amount) - step };
}

const STATES = new Map<string, RequestFilter>([
  ["bot", { bot: true }],
  ["human", { bot: false }],
  ["unregistered", { unregistered: true }],
]);

function state(text: string): RequestFilter {
  const filter = STATES.get(text);
  if (filter) return filter;
  throw new UsageError(`"is:${text}": expected one of ${[...STATES.keys()].join(", ")}`);
}

function entry(text: string): RequestFilter {
  const [kind, flag] = text.split(":");
  return { entry: [{ kind, flag }] };
}

interface SearchKey {
  examples: string[];
  /** `raw` still has its quotes. */
  read(value: string, raw: string): RequestFilter;
}

export const SEARCH_KEYS = new Map<string, SearchKey>(
  Object.entries({
    status: { examples: ["404", "5xx", ">=400"], read: (text) => ({ status: text.split(",").map(status) }) },
    duration: { examples: [">500", "1s..2s", "slow"], read: duration },
    route: { examples: ["/users/:id"], read: (route) => ({ route: [route] }) },
    endpoint: { examples: ["/users/:id"], read: (endpoint) => ({ endpoint: [endpoint] }) },
    path: {
      examples: ["/cart", "/api/*"],
      read: (path, raw) => (raw.endsWith("*") ? { pathPrefix: path.slice(0, -1) } : { path }),
    },
    method: { examples: ["POST"], read: (text) => ({ method: text.split(",") }) },
    label: { examples: ["article"], read: (label) => ({ label: [label] }) },
    capture: { examples: ["42"], read: (capture) => ({ capture: [capture] }) },
    tag: { examples: ["plan", "plan=pro"], read: (_, raw) => ({ tag: [namedValue(raw)] }) },
    trait: { examples: ["utm_source=news"], read: (_, raw) => ({ trait: [namedValue(raw)] }) },
    user: { examples: ["7"], read: (user) => ({ user }) },
    visitor: { examples: ["9f86d081884c7d65"], read: (visitor) => ({ visitor: [visitor] }) },
    ip: { examples: ["203.0.113.9"], read: (ip) => ({ ip: [ip] }) },
    exception: { examples: ["TypeError"], read: (exception) => ({ exception }) },
    has: { examples: ["exception", "query:slow", "query:n_plus_one"], read: entry },
    is: { examples: [...STATES.keys()], read: state },
  } satisfies Record<string, SearchKey>),
);

export interface Search {
  filter: RequestFilter;
  /** Words that look like a key but are none, and were searched as text. */
  unknownKeys: string[];
}

/** Throws a UsageError that names the term it cannot read. */
export function parseSearch(search: string): Search {
  const filter: Record<string, unknown> = {};
  const words: string[] = [];
  const unknownKeys: string[] = [];
  for (const token of search.match(TOKEN) ?? []) {
    const [, name, raw = ""] = /^([a-z]+):(.*)$/is.exec(token) ?? [];
    const key = SEARCH_KEYS.get(name?.toLowerCase() ?? "");
    if (!key) {
      words.push(unquote(token));
      if (name && /^[^/]/.test(raw)) unknownKeys.push(name);
      continue;
    }
    if (raw === "") throw new UsageError(`"${token}" needs a value, as in ${token}${key.examples[0]}`);
    for (const [field, value] of Object.entries(key.read(unquote(raw), raw))) {
      const earlier = filter[field];
      if (Array.isArray(earlier)) filter[field] = [...earlier, ...value];
      else if (earlier === undefined || earlier === value) filter[field] = value;
      else throw new UsageError(`"${token}" contradicts an earlier "${name}:"; give only one of them`);
    }
  }
  return { filter: words.length > 0 ? { ...filter, text: words.join(" ") } : filter, unknownKeys };
}
