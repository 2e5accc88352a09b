// Bytes on disk and query times, against a span table and against a tenth of the rows.
import assert from "node:assert";
import { createClient } from "../../dist/index.js";
import { createServerClient } from "../../dist/schema/engine/clients.js";
import { requestDataset, spanDataset } from "./dataset.mjs";
import { geometricMean, interleave, judge, median, printTable, spread } from "./figures.mjs";
import { panels, savedQueries } from "./questions.mjs";
import { withEngine } from "./stage.mjs";

const QUICK_MS = 500;
const COUNTS = ["requests", "views", "visitors", "visits", "errors", "sessions"];

async function timed(work) {
  const startedAt = performance.now();
  const rows = await work();
  return { ms: performance.now() - startedAt, rows };
}

function ask(client, query, params) {
  const clickhouse_settings = { use_query_condition_cache: 0 };
  return timed(async () =>
    (await client.query({ query, query_params: params, format: "JSONEachRow", clickhouse_settings })).json(),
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

async function compareTimes(title, questions, store, rounds) {
  if (questions.length === 0) return;
  const { writer, writerAddress } = await store.server();
  const clients = { ours: writer, spans: createServerClient({ ...writerAddress, database: "spans" }) };
  const [lines, factors] = [[], []];
  for (const question of questions) {
    const measure = (side) => ask(clients[side], question[side], question.params);
    const runs = await interleave(["ours", "spans"], rounds, measure);
    checkAgreement(question.name, runs.ours[0].rows, runs.spans[0].rows);
    // Short times are the noisiest, and cost little to repeat.
    const { ours, spans } =
      runs.spans[0].ms < QUICK_MS ? await interleave(["ours", "spans"], rounds * 5, measure) : runs;
    const [ourMs, theirMs] = [ours, spans].map((results) => results.map(({ ms }) => ms));
    factors.push(median(theirMs) / median(ourMs));
    lines.push({
      Name: question.name,
      "reqhouse ms": spread(ourMs),
      "Span table ms": spread(theirMs),
      Faster: factors.at(-1).toFixed(1),
    });
    console.error(Object.values(lines.at(-1)).join("  "));
  }
  printTable(`${title} over 30 days`, lines);
  judge(`${title}, geometric mean`, geometricMean(factors), { atLeast: 5 });
  judge(`${title}, the least gain`, Math.min(...factors), { atLeast: 1 });
}

async function compareGrowth(stores, urls, rounds) {
  const questions = {};
  for (const [size, store] of Object.entries(stores)) {
    const { writer } = await store.server();
    const saved = await savedQueries(store);
    const asking = (wanted) => {
      const { ours, params } = saved.find(({ name }) => name === wanted);
      return () => ask(writer, ours, params);
    };
    const { visits } = createClient({ clickhouseUrl: urls[size] });
    questions[size] = {
      Overview: asking("overview"),
      "One request by id": asking("request"),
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
    const isWanted = ({ name }) => query?.includes(name) ?? true;
    for (const [title, questions] of Object.entries({
      "Saved queries": await savedQueries(stores.all),
      Panels: panels(),
    }))
      await compareTimes(title, questions.filter(isWanted), stores.all, Math.min(rounds, 3));
    await compareGrowth(stores, urls, rounds);
  });
}
