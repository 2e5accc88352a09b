import type { Time } from "./check-input";
import { END_OF_TIME, START_OF_TIME, timeRange } from "./saved/parameters";

/** In epoch milliseconds; `to` is not included. */
export interface Span {
  from: number;
  to: number;
}

/** Unlike a saved query's range, it is open at each end that is not given. */
export function openSpan(
  { since, from, to }: { since?: string | undefined; from?: Time | undefined; to?: Time | undefined },
  zone: string,
): Span {
  if (since) return { from: timeRange({ since, from, to }, zone).from, to: openSpan({ to }, zone).to };
  const span = timeRange({ from: from || new Date(0), to: to || END_OF_TIME }, zone);
  return { from: Math.ceil(span.from), to: Math.ceil(Math.min(span.to, END_OF_TIME)) };
}

/** Collects the values of a statement as it is written, so that none of them becomes SQL. */
export class Bindings {
  readonly params: Record<string, unknown> = {};
  #count = 0;

  /** Gives the placeholder. */
  add(value: unknown, type = "String"): string {
    const name = `p${this.#count++}`;
    this.params[name] = value;
    return `{${name}:${type}}`;
  }

  time(epochMs: number): string {
    return `fromUnixTimestamp64Milli(${this.add(Math.max(epochMs, START_OF_TIME), "Int64")}, 'UTC')`;
  }

  within({ from, to }: Span): string {
    return `timestamp >= ${this.time(from)} AND timestamp < ${this.time(to)}`;
  }

  isIn(column: string, values: readonly string[] | undefined): Condition {
    return values && `${column} IN ${this.add(values, "Array(String)")}`;
  }

  compare(column: string, operator: "=" | ">=" | "<=", value: number | boolean | undefined): Condition {
    return value === undefined ? undefined : `${column} ${operator} ${this.add(Number(value), "Float64")}`;
  }

  /** The map has the key, and the value too if one is given. */
  hasPair(column: string, name: string, value: string | undefined): string {
    const key = this.add(name);
    const hasKey = `mapContains(${column}, ${key})`;
    return value === undefined ? hasKey : `${hasKey} AND ${column}[${key}] = ${this.add(value)}`;
  }
}

/** Undefined for a filter that was not given. */
export type Condition = string | undefined;

export function allOf(conditions: Condition[]): string {
  return conditions.flatMap((condition) => (condition ? [`(${condition})`] : [])).join(" AND ") || "1";
}

export function anyOf(conditions: string[]): string {
  return conditions.map((condition) => `(${condition})`).join(" OR ") || "0";
}
