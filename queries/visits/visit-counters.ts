// Reads and resets the visit counters. Nothing here touches the requests.
import { clock } from "../../config/clock";
import { holdingProcess } from "../../schema/engine/connection";
import { INSERT_SETTINGS, type Store } from "../../schema/store/store";
import { cachedAnswer, forgetAnswers } from "../../schema/visit-cache";
import { checkInput } from "../check-input";
import { allOf, Bindings } from "../conditions";
import { readRows } from "../reader";
import {
  type CheckedVisitFilter,
  type CountRange,
  matchingVisits,
  visitOrder,
  visitSchemas,
} from "./visit-filter";
import type { StoredVisit, VisitCounters, VisitCounts, VisitSummary } from "./visit-types";

const SORT_KEY = {
  time: "max((timestamp, position))",
  firstVisit: "min((timestamp, position))",
  count: "count()",
};

function inRange({ minCount, maxCount }: CountRange, bind: Bindings): string {
  return allOf([bind.compare("count()", ">=", minCount), bind.compare("count()", "<=", maxCount)]);
}

function page({ limit, offset }: { limit: number; offset: number }, bind: Bindings): string {
  return `LIMIT ${bind.add(limit, "UInt64")} OFFSET ${bind.add(offset, "UInt64")}`;
}

async function reset(store: Store, input: unknown): Promise<void> {
  const { type, id: ids } = checkInput(visitSchemas.reset, input);
  const now = clock.now();
  const resetAt = new Date(now).toISOString().replace("T", " ").slice(0, -1);
  const values = (ids ?? [""]).map((id) => ({ resource_type: type, resource_id: id, reset_at: resetAt }));
  try {
    const { writer } = await store.server();
    await writer.insert({
      table: "visit_resets",
      values,
      format: "JSONEachRow",
      clickhouse_settings: INSERT_SETTINGS,
    });
  } catch (cause) {
    throw new Error(store.connection.explain(cause), { cause });
  } finally {
    forgetAnswers({ type, ids });
  }
  // The reset covers all of its millisecond, so the caller's next visit must fall in a later one.
  if (clock.now() <= now) await clock.sleep(2);
}

export function visitCounters(store: Store, cacheMs: number | undefined): VisitCounters {
  /** `name` tells apart the questions that take the same filter. */
  function read<Row>(
    name: string,
    filter: CheckedVisitFilter,
    write: (bind: Bindings) => string,
  ): Promise<Row[]> {
    const ask = async (): Promise<Row[]> => {
      const bind = new Bindings();
      return (await readRows<Row>(store, write(bind), { params: bind.params, zone: filter.tz })).rows;
    };
    if (cacheMs === undefined) return ask();
    const key = JSON.stringify([store.connection.label, name, filter]);
    return cachedAnswer(key, { type: filter.type, ids: filter.id }, cacheMs, ask);
  }

  async function tally(filter: CheckedVisitFilter & CountRange): Promise<Omit<VisitCounts, "id">> {
    const [row] = await read<VisitCounts>(
      "tally",
      filter,
      (bind) => `
      SELECT sum(visits) AS total, count() AS unique
      FROM (SELECT count() AS visits FROM ${matchingVisits(filter, bind)}
        GROUP BY by_type, by_id HAVING ${inRange(filter, bind)})`,
    );
    return row ?? { total: 0, unique: 0 };
  }

  async function counts(input: unknown): Promise<VisitCounts[]> {
    const filter = checkInput(visitSchemas.counts, input);
    const rows = await read<VisitCounts>(
      "counts",
      filter,
      (bind) => `
      SELECT resource_id AS id, sum(visits) AS total, count() AS unique
      FROM (SELECT resource_id, count() AS visits FROM ${matchingVisits(filter, bind, "resource_id")}
        GROUP BY resource_id, by_type, by_id HAVING ${inRange(filter, bind)})
      GROUP BY id`,
    );
    const byId = new Map(rows.map((row) => [row.id, row]));
    return filter.id.map((id) => byId.get(id) ?? { id, total: 0, unique: 0 });
  }

  async function summaries(side: "by" | "resource", input: unknown): Promise<VisitSummary[]> {
    const filter = checkInput(visitSchemas.groups, input);
    return read(
      side,
      filter,
      (bind) => `
      SELECT ${side}_type AS type, ${side}_id AS id, count() AS count,
        min(timestamp) AS firstVisit, max(timestamp) AS lastVisit
      FROM ${matchingVisits(filter, bind)}
      GROUP BY type, id HAVING ${inRange(filter, bind)}
      ORDER BY ${SORT_KEY[filter.sort]} ${filter.order}, type, id ${page(filter, bind)}`,
    );
  }

  async function list(input: unknown = {}): Promise<StoredVisit[]> {
    const filter = checkInput(visitSchemas.list, input);
    return read(
      "list",
      filter,
      (bind) => `
      SELECT timestamp AS time, resource_type AS type, resource_id AS id,
        map('type', toString(by_type), 'id', by_id) AS \`by\`, ip, fields
      FROM ${matchingVisits(filter, bind)}
      ORDER BY ${visitOrder(filter.order)} ${page(filter, bind)}`,
    );
  }

  return {
    visited: async (input = {}) => (await tally(checkInput(visitSchemas.tally, input))).total > 0,
    visitedBy: async (input) => (await tally(checkInput(visitSchemas.visitedBy, input))).total > 0,
    total: async (input = {}) => (await tally(checkInput(visitSchemas.tally, input))).total,
    unique: async (input = {}) => (await tally(checkInput(visitSchemas.tally, input))).unique,
    counts,
    visitors: (input = {}) => summaries("by", input),
    resources: (input = {}) => summaries("resource", input),
    list,
    reset: (input) => holdingProcess(reset(store, input)),
  };
}
