// Bytes on disk and query times, against a span table and against a tenth of the rows.
import assert from "node:assert";
import { createServerClient } from "../../dist/engine/clients.js";
import { createClient } from "../../dist/index.js";
import { Catalog } from "../../dist/queries/catalog.js";
import { bindParameters } from "../../dist/queries/parameters.js";
import { RANGE, requestDataset, spanDataset } from "./dataset.mjs";
import { geometricMean, interleave, judge, median, printTable, spread } from "./figures.mjs";
import { OWN_SQL } from "./span-table.mjs";
import { withEngine } from "./stage.mjs";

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
const COUNTS = ["requests", "views", "visitors", "visits", "errors", "sessions"];

async function examples(store) {
  const middle = `timestamp >= ${(RANGE.from + RANGE.to) / 2000} AND NOT is_bot`;
  const [{ id, visitor_id: visitor }] = await store.select(
    `SELECT id, visitor_id FROM requests WHERE ${middle} ORDER BY timestamp LIMIT 1`,
  );
  return { request: { id }, journey: { visitor }, funnel: { steps: ["product", "cart", "checkout"] } };
}

async function timed(work) {
  const startedAt = performance.now();
  const rows = await work();
  return { ms: performance.now() - startedAt, rows };
}

function ask(client, name, input, sql = catalog.get(name).sql) {
  const { params } = bindParameters(catalog.get(name), { ...RANGE, ...input[name] });
  const clickhouse_settings = { use_query_condition_cache: 0 };
  return timed(async () =>
    (
      await client.query({ query: sql, query_params: params, format: "JSONEachRow", clickhouse_settings })
    ).json(),
  );
}

/** Percentiles from rollups may differ by 1%, but both sides must count the same. */
function checkAgreement(name, ours, theirs) {
  const totals = (rows) => [
    rows.length,
    ...COUNTS.map((column) => rows.reduce((sum, row) => sum + Number(row[column] ?? 0), 0)),
  ];
  assert.deepEqual(totals(ours), totals(theirs), `${name} has the same answer on both sides`);
}

async function compareBytes(store, rows) {
  const tables =
    await store.select(`SELECT database, table, sum(bytes_on_disk) / ${rows} AS bytes FROM system.parts
    WHERE active AND database IN (currentDatabase(), 'spans') GROUP BY database, table HAVING bytes > 0.005 ORDER BY database, bytes DESC`);
  printTable(
    `Bytes per request on disk, ${rows} requests`,
    tables.map(({ table, bytes }) => ({ Table: table, Bytes: bytes.toFixed(2) })),
  );
  const total = (isSpans) =>
    tables.filter(({ table }) => (table === "spans") === isSpans).reduce((sum, { bytes }) => sum + bytes, 0);
  judge("Bytes on disk", total(false) / total(true), { atMost: 0.6 });
}

async function compareQueries(store, rounds, queryNames) {
  const { writer, writerAddress } = await store.server();
  const spans = createServerClient({ ...writerAddress, database: "spans" });
  const input = await examples(store);
  const asked = catalog
    .list()
    .filter(({ name, sql }) => READS_REQUESTS.test(sql) && !ABOUT_ENTRIES.includes(name));
  const lines = [];
  for (const name of queryNames ?? asked.map((query) => query.name)) {
    const runs = await interleave(["ours", "spans"], rounds, (side) =>
      side === "ours" ? ask(writer, name, input) : ask(spans, name, input, OWN_SQL[name]),
    );
    checkAgreement(name, runs.ours[0].rows, runs.spans[0].rows);
    const [ours, theirs] = [runs.ours, runs.spans].map((results) => results.map(({ ms }) => ms));
    lines.push({
      Query: name,
      "reqhouse ms": spread(ours),
      "Span table ms": spread(theirs),
      Faster: (median(theirs) / median(ours)).toFixed(1),
    });
    console.error(Object.values(lines.at(-1)).join("  "));
  }
  printTable("Saved queries over 30 days", lines);
  const factors = lines.map(({ Faster }) => Number(Faster));
  judge("Saved queries, geometric mean", geometricMean(factors), { atLeast: 5 });
  judge("Saved queries, the least gain", Math.min(...factors), { atLeast: 1 });
}

async function compareGrowth(stores, urls, rounds) {
  const questions = {};
  for (const [size, store] of Object.entries(stores)) {
    const { writer } = await store.server();
    const input = await examples(store);
    const { visits } = createClient({ clickhouseUrl: urls[size] });
    questions[size] = {
      Overview: () => ask(writer, "overview", input),
      "One request by id": () => ask(writer, "request", input),
      "One resource's counter": () => timed(() => visits.counts({ type: "product", id: [100] })),
    };
  }
  const lines = [];
  for (const question of Object.keys(questions.all)) {
    const { tenth, all } = await interleave(
      ["tenth", "all"],
      rounds * 3,
      async (size) => (await questions[size][question]()).ms,
    );
    lines.push({ Question: question, "A tenth of the rows, ms": spread(tenth), "All rows, ms": spread(all) });
    judge(`${question}, ten times the rows`, median(all) / median(tenth), { atMost: 2 });
  }
  printTable("Growth", lines);
}

export function storage({ rounds, rows, keep, query }) {
  return withEngine({ keptDir: keep, memory: "8GB" }, async ({ urlOf }) => {
    const urls = { tenth: urlOf("tenth"), all: urlOf("all_rows") };
    const stores = {
      tenth: await requestDataset(urls.tenth, rows / 10),
      all: await requestDataset(urls.all, rows),
    };
    await spanDataset(stores.all, "spans");
    await compareBytes(stores.all, rows);
    await compareQueries(stores.all, Math.min(rounds, 3), query);
    await compareGrowth(stores, urls, rounds);
  });
}
