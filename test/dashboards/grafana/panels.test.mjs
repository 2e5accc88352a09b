// Every panel's, variable's and annotation's SQL, run with what `reqhouse grafana` provisions.
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { holdingProcess } from "../../../dist/schema/engine/connection.js";
import {
  ask,
  durations,
  isError,
  iso,
  isView,
  percentile,
  sum,
  visitorCount,
} from "../../queries/sql/counting.mjs";
import { CLI, ROOT, suiteSandbox } from "../../support/sandbox.mjs";
import { END, ODD_ROUTE, ODD_SERVICE, REQUESTS, START, seedTraffic } from "../../support/traffic.mjs";
import { eventually, freePort } from "../../support/wait.mjs";
import { expand, readDashboards, readProvisioning, send } from "./plugin.mjs";

const box = suiteSandbox({ embedded: true });
const DASHBOARDS = readDashboards(join(ROOT, "grafana/dashboards"));
const RANGE = { from: START, to: END, intervalSeconds: 43_200 };
const named = (name) => DASHBOARDS.find(({ uid }) => uid === `reqhouse-${name}`);
const options = {};
let source;

const query = (dashboard, sql, chosen) => send(source, expand(sql, dashboard, { ...RANGE, chosen }));
const variableSql = (dashboard, wanted) =>
  dashboard.templating.list.find(({ name }) => name === wanted).query;

async function panelRows(name, wanted, chosen) {
  const { targets } = named(name).panels.find(({ title }) => title === wanted);
  return (await query(named(name), targets[0].rawSql, chosen)).data;
}

/** Picks names from the variables' lists, as a person would. */
function choose(names) {
  const optionOf = (filter, name) => options[filter].find(({ label }) => label === (name || "(none)")).value;
  return Object.fromEntries(
    Object.entries(names).map(([filter, list]) => [filter, list.map((name) => optionOf(filter, name))]),
  );
}

beforeAll(async () => {
  await seedTraffic(box);
  const args = ["grafana", "--out", "out", "--serve", "--port", String(await freePort())];
  const serving = box.spawn(process.execPath, [CLI, ...args]);
  await eventually(() => expect(serving.stderr).toContain("Ctrl-C"));
  [source] = readProvisioning(join(box.cwd, "out/provisioning/datasources/reqhouse.yaml")).datasources;
  for (const filter of ["service", "environment", "endpoint"]) {
    options[filter] = (await query(DASHBOARDS[0], variableSql(DASHBOARDS[0], filter))).data;
  }
});

const CHOICES = [
  ["All", {}],
  ["one value", { service: [ODD_SERVICE], endpoint: [ODD_ROUTE] }],
  [
    "several values",
    {
      service: ["shop", ODD_SERVICE],
      environment: ["", "production"],
      endpoint: [ODD_ROUTE, "/cart", "/products/:id"],
    },
  ],
];
const KINDS = {
  time: /^DateTime/,
  number: /^(Nullable\()?(U?Int|Float)\d\d?\b/,
  text: /^(LowCardinality\()?String/,
  flag: /^Bool$/,
  map: /^Map\(/,
};
const kindOf = ({ type }) => Object.keys(KINDS).find((kind) => KINDS[kind].test(type));

/** The panels that show something other than columns of their saved query, row for row. */
const RESHAPED = ["Latency heat map", "Delivery", "Logs"];

async function savedRows({ title, description, targets }, names) {
  const [, unfiltered = "", name] = /(?:Not filtered by (.*?)\. )?From the saved query `(.*)`/.exec(
    description,
  );
  const filters = Object.entries(names).filter(([filter]) => !unfiltered.includes(filter));
  const bucket_seconds = targets[0].rawSql.includes("$__interval_s") ? RANGE.intervalSeconds : undefined;
  const rows = await ask(box, name, { ...Object.fromEntries(filters), bucket_seconds, limit: undefined });
  return title === "Regressions" ? rows.filter(({ worse }) => worse.length > 0) : rows;
}

function expectShape({ type, fieldConfig }, meta) {
  const kinds = meta.map(kindOf);
  const columns = meta.map(({ name }) => name);
  expect(kinds).not.toContain(undefined);
  expect(new Set(columns).size).toBe(columns.length);
  if (type === "logs")
    return expect([columns, kinds]).toEqual([
      ["timestamp", "body", "level", "labels"],
      ["time", "text", "text", "map"],
    ]);
  // In a series, any text or flag would become a label and split the lines.
  if (type !== "table")
    expect(kinds).toEqual(kinds.map((_, at) => (at === 0 && type !== "stat" ? "time" : "number")));
  if (type === "heatmap") return;
  expect(fieldConfig.overrides.map(({ matcher }) => matcher.options)).toEqual(
    type === "timeseries" ? columns.slice(1) : columns,
  );
  for (const { matcher, properties } of fieldConfig.overrides) {
    const isFigure = kinds[columns.indexOf(matcher.options)] === "number" && matcher.options !== "status";
    expect(
      properties.some(({ id }) => id === "unit"),
      matcher.options,
    ).toBe(isFigure);
  }
}

describe.each(CHOICES)("for %s", (_, names) => {
  const panels = DASHBOARDS.flatMap(({ uid, panels }) =>
    panels.map((panel) => ({ board: uid.replace("reqhouse-", ""), ...panel })),
  );

  test.each(panels)("$board: $title has the right columns, and its saved query's rows", async (panel) => {
    const { meta, data } = await query(named(panel.board), panel.targets[0].rawSql, choose(names));
    expectShape(panel, meta);
    if (!names.service) expect(data.length).toBeGreaterThan(0);
    if (panel.targets[0].format === 0)
      expect(data.map(({ time }) => time)).toEqual([...new Set(data.map(({ time }) => time))].sort());
    if (RESHAPED.includes(panel.title)) return;
    const saved = await savedRows(panel, names);
    const shared = meta.map(({ name }) => name).filter((name) => name in (saved[0] ?? {}));
    const cells = (rows) => rows.map((row) => shared.map((name) => row[name]));
    // Merges change the sizes between two readings.
    if (panel.title === "Storage")
      expect(data.find(({ table }) => table === "request_rows").rows).toBe(REQUESTS.length);
    else expect(cells(data)).toEqual(cells(saved));
  });

  test("the figures are those of the traffic", async () => {
    const chosen = choose(names);
    const requests = REQUESTS.filter((request) =>
      Object.entries(names).every(([filter, list]) =>
        list.includes(request[filter] ?? request.truth[filter]),
      ),
    );
    const total = (rows) =>
      sum(rows, ({ time, over_quota, ...figures }) => sum(Object.values(figures), Number));
    expect(await panelRows("overview", "Totals", chosen)).toMatchObject([
      { requests: requests.length, p95_ms: percentile(durations(requests), 95) },
    ]);
    const traffic = await panelRows("overview", "Traffic", chosen);
    expect([total(traffic), sum(traffic, ({ errors }) => errors)]).toEqual([
      requests.length,
      sum(requests, isError),
    ]);
    const heat = await panelRows("endpoint", "Latency heat map", chosen);
    expect(total(heat)).toBe(durations(requests).length);
    expect(sum(heat, (row) => row[100])).toBe(sum(durations(requests), (ms) => ms >= 100 && ms < 250));
    const [page] = await panelRows("visitors", "Pages", chosen);
    expect(page.visitors).toBe(
      visitorCount(requests.filter((request) => isView(request) && request.truth.path === page.path)),
    );
    const lines = requests.flatMap(({ entries, truth }) =>
      entries
        .filter(({ kind }) => kind === "log")
        .map(({ message, name }) => ({ body: message, level: name, labels: { request: truth.id } })),
    );
    expect(await panelRows("database", "Logs", chosen)).toMatchObject(lines.reverse().slice(0, 500));
  });
});

test("the Delivery totals add up the chart beside them", async () => {
  const buckets = await panelRows("pipeline", "Delivered and lost");
  const total = (column) => sum(buckets, (bucket) => bucket[column]);
  expect(await panelRows("pipeline", "Delivery")).toMatchObject([
    { delivered: total("requests"), all_lost: total("lost"), all_over_quota: total("over_quota") },
  ]);
});

test("variables list value and label, narrowed by the variables before them", async () => {
  const [first, ...others] = DASHBOARDS;
  const labels = async (filter, names) => {
    for (const other of others) expect(variableSql(other, filter)).toBe(variableSql(first, filter));
    const { meta, data } = await query(first, variableSql(first, filter), choose(names));
    expect(meta.map((column) => [column.name, kindOf(column)])).toEqual([
      ["value", "text"],
      ["label", "text"],
    ]);
    return data.map(({ label }) => label);
  };
  expect(await labels("service", { service: ["shop"] })).toEqual([ODD_SERVICE, "shop"]);
  expect(await labels("environment", { environment: ["staging"] })).toEqual([
    "(none)",
    "production",
    "staging",
  ]);
  const endpoints = [...new Set(REQUESTS.map(({ truth }) => truth.endpoint))].sort();
  expect(await labels("endpoint", { service: [ODD_SERVICE], endpoint: ["/cart"] })).toEqual(endpoints);
  expect(await labels("endpoint", { service: ["shop", ODD_SERVICE] })).toEqual(
    [...endpoints, "/only-over-quota"].sort(),
  );
});

test("a value from a link is only ever a name", async () => {
  const requestsOf = async (service) => (await panelRows("overview", "Totals", { service }))[0].requests;
  expect(await requestsOf("shop")).toBe(sum(REQUESTS, ({ service }) => service === "shop"));
  for (const text of ["shop' OR '1' = '1", "shop\\", "$__fromTime_ms", "%"])
    expect(await requestsOf([text]), text).toBe(0);
});

test("an endpoint in a table links to its dashboard, with itself chosen", async () => {
  const { overrides } = named("overview").panels.find(({ title }) => title === "Endpoints").fieldConfig;
  const [{ url }] = overrides.flatMap(({ properties }) => properties).find(({ id }) => id === "links").value;
  const [, uid, field] = /^\/d\/([\w-]+)\?.*&var-endpoint=\$\{__data\.fields\.(\w+):percentencode\}$/.exec(
    url,
  );
  expect(uid).toBe(named("endpoint").uid);
  const row = (await panelRows("overview", "Endpoints")).find(({ endpoint }) => endpoint === ODD_ROUTE);
  expect(await panelRows("endpoint", "Totals", { endpoint: [row[field]] })).toMatchObject([
    { requests: row.requests },
  ]);
});

test("days follow the chosen zone", async () => {
  const [{ time }] = await panelRows("visitors", "Visitors and views", { tz: "Asia/Tehran" });
  expect(Date.parse(time)).toBe(START - 3.5 * 3_600_000);
});

test("a release is marked where it began, unless it was running already", async () => {
  const first = REQUESTS.find(({ service, release }) => service === "shop" && release === "1.10.0");
  for (const dashboard of DASHBOARDS) {
    const { data } = await query(
      dashboard,
      dashboard.annotations.list[0].target.rawSql,
      choose({ service: ["shop"] }),
    );
    expect(data).toEqual([{ time: iso(first.timestamp), text: "shop 1.10.0" }]);
  }
});

test("panels read rollups where the requests are gone", async () => {
  await holdingProcess(box.store.alter("TRUNCATE TABLE request_rows"));
  expect(await panelRows("overview", "Totals")).toMatchObject([{ requests: REQUESTS.length }]);
  expect(sum(await panelRows("overview", "Traffic"), ({ errors }) => errors)).toBe(sum(REQUESTS, isError));
  const cart = await panelRows("overview", "Endpoints", choose({ endpoint: ["/cart"] }));
  expect(cart).toMatchObject([{ approximate: true }, { approximate: true }]);
  expect(sum(cart, ({ requests }) => requests)).toBe(sum(REQUESTS, ({ route }) => route === "/cart"));
});
