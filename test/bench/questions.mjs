// What is asked of both stores: the saved queries that read requests, and the Grafana panels made from them.
import { join } from "node:path";
import { Catalog } from "../../dist/queries/saved/catalog.js";
import { bindParameters } from "../../dist/queries/saved/parameters.js";
import { expand, readDashboards } from "../dashboards/grafana/plugin.mjs";
import { RANGE } from "./dataset.mjs";
import { OWN_SQL } from "./span-table.mjs";

const catalog = new Catalog();

/** The span table holds server spans only, so questions about entries, events or the pipeline are not asked. */
const READS_REQUESTS = /FROM (requests|request_rows|endpoint_stats|service_stats|visits)\b/;
const ABOUT_ENTRIES = [
  "cache",
  "exceptions",
  "frequent-queries",
  "logs",
  "n-plus-one",
  "outgoing",
  "slow-queries",
];
const isAsked = (name) => READS_REQUESTS.test(catalog.get(name).sql) && !ABOUT_ENTRIES.includes(name);

/** What Grafana picks for 30 days and 120 points. */
const INTERVAL_SECONDS = 21_600;

async function examples(store) {
  const middle = `timestamp >= ${(RANGE.from + RANGE.to) / 2000} AND NOT is_bot`;
  const [{ id, visitor_id: visitor }] = await store.select(
    `SELECT id, visitor_id FROM requests WHERE ${middle} ORDER BY timestamp LIMIT 1`,
  );
  return { request: { id }, journey: { visitor }, funnel: { steps: ["product", "cart", "checkout"] } };
}

/** Each is `{ name, ours, spans, params }`: the SQL for either store. */
export async function savedQueries(store) {
  const input = await examples(store);
  return catalog
    .list()
    .filter(({ name }) => isAsked(name))
    .map((query) => {
      const { name, sql } = query;
      const { params } = bindParameters(query, { ...RANGE, ...input[name] });
      return { name, ours: sql, spans: OWN_SQL[name] ?? sql, params };
    });
}

/** As Grafana sends them, with every variable on "All". */
export function panels() {
  return readDashboards(join(import.meta.dirname, "../../grafana/dashboards")).flatMap((dashboard) =>
    dashboard.panels.flatMap(({ title, description = "", targets }) => {
      const query = /From the saved query `(.*)`/.exec(description)?.[1];
      if (!query || !isAsked(query)) return [];
      const sql = expand(targets[0].rawSql, dashboard, { ...RANGE, intervalSeconds: INTERVAL_SECONDS });
      const { params } = OWN_SQL[query] ? bindParameters(catalog.get(query), RANGE) : {};
      return {
        name: `${dashboard.uid.replace("reqhouse-", "")}: ${title}`,
        ours: sql,
        spans: OWN_SQL[query] ?? sql,
        params,
      };
    }),
  );
}
