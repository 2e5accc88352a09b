// Every read goes through here: read-only, time-limited, and with values that JSON cannot spoil.
import type { ClickHouseClient, ClickHouseSettings } from "@clickhouse/client";
import { holdingProcess } from "../schema/engine/connection";
import type { Store } from "../schema/store/store";
import { inZone } from "./time";

export interface Column {
  name: string;
  /** ClickHouse's name for the type. */
  type: string;
}

export type Row = Record<string, unknown>;

export interface QueryResult<Shape = Row> {
  columns: Column[];
  /** Integers are numbers, or strings past 2^53. Times are ISO text with the offset of the zone asked for. */
  rows: Shape[];
}

interface ReadOptions {
  params?: Record<string, unknown> | undefined;
  zone?: string | undefined;
}

const STRING_OR_LONG_INTEGER = /"(?:[^"\\]+|\\.)*"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g;

const readonlyLevels = new WeakMap<ClickHouseClient, number>();

async function settingsFor(client: ClickHouseClient, timeoutSeconds: number): Promise<ClickHouseSettings> {
  let level = readonlyLevels.get(client);
  if (level === undefined) {
    const answer = await client.query({ query: "SELECT getSetting('readonly')", format: "TabSeparated" });
    level = Number(await answer.text());
    readonlyLevels.set(client, level);
  }
  // A user with readonly = 1 may change no setting at all, and one with 2 not that one.
  if (level === 1) return {};
  return {
    date_time_output_format: "iso",
    max_execution_time: timeoutSeconds,
    // Otherwise an error could arrive in the middle of a result.
    wait_end_of_query: 1,
    cancel_http_readonly_queries_on_client_close: 1,
    ...(level === 0 && { readonly: "1" }),
  };
}

function parseExactly<Parsed>(json: string): Parsed {
  if (!/\d{16}/.test(json)) return JSON.parse(json);
  const isExact = (token: string): boolean => token.startsWith('"') || Number.isSafeInteger(Number(token));
  return JSON.parse(json.replace(STRING_OR_LONG_INTEGER, (token) => (isExact(token) ? token : `"${token}"`)));
}

function converterFor(type: string, zone: string): (value: unknown) => unknown {
  const [, wrapper, inner = ""] = /^(Nullable|LowCardinality|Array)\((.*)\)$/.exec(type) ?? [];
  if (wrapper) {
    const convert = converterFor(inner, zone);
    return wrapper === "Array" ? (values) => (values as unknown[]).map(convert) : convert;
  }
  if (type.startsWith("DateTime"))
    return (value) => (typeof value === "string" ? inZone(value, zone) : value);
  if (!/^U?Int/.test(type)) return (value) => value;
  // Servers before 25.8 quote every 64-bit integer.
  return (value) =>
    typeof value === "string" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

async function read<Shape>(store: Store, sql: string, options: ReadOptions): Promise<QueryResult<Shape>> {
  const { params, zone = "UTC" } = options;
  const { reader } = await store.server();
  const answer = await reader.query({
    query: sql,
    query_params: params,
    format: "JSONCompact",
    clickhouse_settings: await settingsFor(reader, store.readTimeoutSeconds),
  });
  const { meta: columns, data } = parseExactly<{ meta: Column[]; data: unknown[][] }>(await answer.text());
  const converters = columns.map(({ name, type }) => ({ name, convert: converterFor(type, zone) }));
  const rows = data.map((values) =>
    Object.fromEntries(converters.map(({ name, convert }, at) => [name, convert(values[at])])),
  );
  return { columns, rows: rows as Shape[] };
}

/** Rejects with one line that names the cause; the original error is its `cause`. */
export async function readRows<Shape = Row>(
  store: Store,
  sql: string,
  options: ReadOptions = {},
): Promise<QueryResult<Shape>> {
  try {
    return await holdingProcess(read<Shape>(store, sql, options));
  } catch (cause) {
    throw new Error(store.connection.explain(cause), { cause });
  }
}
