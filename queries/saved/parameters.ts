// Checks what a person or program gave for a saved query's parameters, and makes the values to bind.
import { clock } from "../../config/clock";
import { UsageError } from "../../config/errors";
import { suggest } from "../../config/suggest";
import { DURATION_HINT, parseDuration } from "../../config/units";
import { checkZone, parseTime } from "../time";
import type { Parameter, SavedQuery } from "./catalog";

type ParameterValue = string | number | boolean | Date | readonly (string | number)[];

/** The query's own parameters, and `since`, `from`, `to` and `tz`, which every query accepts. */
export type QueryInput = Record<string, ParameterValue | undefined>;

interface BoundQuery {
  params: Record<string, unknown>;
  zone: string;
}

export const RANGE_KEYS = ["since", "from", "to", "tz"];
export const DEFAULT_SINCE = "24h";

/** A shard is sent a time as seconds, and cannot parse fewer than nine digits of them: March 1973. */
export const START_OF_TIME = 100_000_000_000;
/** Where DateTime ends, in 2106. */
export const END_OF_TIME = (2 ** 32 - 1) * 1000;

function wrong(name: string, expected: string, value: unknown): UsageError {
  return new UsageError(`"${name}": expected ${expected}, got "${String(value).slice(0, 80)}"`);
}

function toEpochMs(name: string, value: ParameterValue, zone: string): number {
  const epochMs =
    value instanceof Date || typeof value === "number" ? Number(value) : parseTime(String(value), zone);
  if (epochMs === undefined || Number.isNaN(epochMs))
    throw wrong(name, 'a time such as "2026-03-01" or "2026-03-01T09:30"', value);
  return epochMs;
}

/** Epoch 0 is a time like any other. */
function isGiven(value: ParameterValue | undefined): value is ParameterValue {
  return Boolean(value) || value === 0;
}

/** `since` counts back from the end, which is now unless `to` is given. */
export function timeRange({ since, from, to }: QueryInput, zone: string): { from: number; to: number } {
  if (isGiven(since) && isGiven(from)) throw new UsageError('give either "since" or "from", not both');
  const end = isGiven(to) ? toEpochMs("to", to, zone) : clock.now();
  const length = parseDuration(String(since || DEFAULT_SINCE));
  if (length === undefined) throw wrong("since", DURATION_HINT, since);
  const start = isGiven(from) ? toEpochMs("from", from, zone) : end - length;
  if (start >= end) throw new UsageError('"from" must be before "to"');
  return { from: Math.max(start, 0), to: end };
}

/** Epoch seconds as text, which ClickHouse reads the same in every zone. It needs ten digits to see them as such. */
function timeValue(epochMs: number, type: string): string {
  const seconds = Math.min(Math.max(epochMs, START_OF_TIME), END_OF_TIME) / 1000;
  return type.startsWith("DateTime64")
    ? seconds.toFixed(3).padStart(14, "0")
    : String(Math.floor(seconds)).padStart(10, "0");
}

function integerValue({ name, type }: Parameter, value: ParameterValue): bigint {
  const isUnsigned = type.startsWith("U");
  const limit = 2n ** (BigInt(type.replace(/\D/g, "")) - (isUnsigned ? 0n : 1n));
  const text = String(value).trim();
  const duration = name.endsWith("_seconds") ? parseDuration(text) : undefined;
  const number = duration
    ? BigInt(Math.ceil(duration / 1000))
    : /^-?\d+$/.test(text)
      ? BigInt(text)
      : undefined;
  const least = isUnsigned ? 0n : -limit;
  if (number === undefined || number < least || number >= limit)
    throw wrong(name, `a whole number from ${least} to ${limit - 1n}`, value);
  return number;
}

function bindValue(parameter: Parameter, value: ParameterValue, zone: string): unknown {
  const { name, type } = parameter;
  const itemType = /^Array\((.*)\)$/.exec(type)?.[1];
  if (itemType) {
    const items: readonly ParameterValue[] = Array.isArray(value) ? value : value === "" ? [] : [value];
    return items.map((item) => bindValue({ ...parameter, type: itemType }, item, zone));
  }
  if (Array.isArray(value)) throw wrong(name, "one value", value.join(", "));
  if (type.startsWith("DateTime")) return timeValue(toEpochMs(name, value, zone), type);
  if (/^U?Int\d+$/.test(type)) {
    const integer = integerValue(parameter, value);
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
  }
  if (type.startsWith("Float")) {
    if (String(value).trim() === "" || !Number.isFinite(Number(value))) throw wrong(name, "a number", value);
    return Number(value);
  }
  if (type === "Bool") {
    if (!/^(true|false|1|0|yes|no)$/i.test(String(value))) throw wrong(name, "true or false", value);
    return /^(true|1|yes)$/i.test(String(value));
  }
  return String(value);
}

export function bindParameters(query: SavedQuery, input: QueryInput): BoundQuery {
  const known = [...new Set([...RANGE_KEYS, ...query.parameters.map(({ name }) => name)])];
  const unknown = Object.keys(input).find((name) => input[name] !== undefined && !known.includes(name));
  if (unknown)
    throw new UsageError(
      `the query "${query.name}" has no parameter "${unknown}". ${suggest(unknown, known)}`,
    );

  const zone = checkZone(String(input.tz || "UTC"));
  const values: QueryInput = { ...input, ...timeRange(input, zone), tz: zone };
  const params = query.parameters.map((parameter) => {
    const value = values[parameter.name] ?? parameter.default;
    if (value === undefined)
      throw new UsageError(`the query "${query.name}" needs the parameter "${parameter.name}"`);
    return [parameter.name, bindValue(parameter, value, zone)];
  });
  return { params: Object.fromEntries(params), zone };
}
