// docs/architecture.md says which room may import which. Types and lazy requires count too.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/sandbox.mjs";

const BELOW_CLI = ["config", "schema", "exporter", "queries", "dashboards"];
const TOP = {
  config: [],
  schema: ["config"],
  exporter: ["config", "schema"],
  queries: ["config", "schema"],
  dashboards: ["config", "schema", "queries"],
  cli: [...BELOW_CLI, "index", "register"],
  index: BELOW_CLI,
  register: BELOW_CLI,
};
const QUERY_TOOLS = ["check-input", "conditions", "reader", "time"];
const INSIDE = {
  exporter: {
    runtime: [],
    map: ["runtime"],
    deliver: ["runtime"],
    tracing: ["runtime"],
    ingest: ["runtime", "map", "deliver"],
    upkeep: ["runtime", "map"],
    recorders: ["runtime", "map", "tracing"],
    sources: ["runtime", "map", "tracing", "recorders", "deliver", "ingest"],
    api: ["recorders", "sources"],
    bundled: ["runtime", "api"],
  },
  schema: {
    "sql-text": [],
    "visit-cache": [],
    "visit-terms": [],
    engine: [],
    encoding: [],
    tables: ["encoding"],
    retention: ["sql-text"],
    store: ["sql-text", "visit-terms", "engine", "encoding", "tables", "retention"],
  },
  queries: {
    time: [],
    "check-input": [],
    reader: ["time"],
    csv: ["reader"],
    saved: ["reader", "time"],
    conditions: ["check-input", "saved"],
    requests: QUERY_TOOLS,
    visits: QUERY_TOOLS,
    "client-types": ["saved", "requests", "visits"],
    client: ["client-types", "saved", "requests", "visits"],
    api: ["client-types", "client"],
  },
  dashboards: { grafana: [], inspector: [] },
};

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const files = JSON.parse(read("tsconfig.json"))
  .include.flatMap((room) =>
    room.endsWith(".ts")
      ? room
      : readdirSync(join(ROOT, room), { recursive: true }).map((name) => join(room, name)),
  )
  .filter((name) => /\.tsx?$/.test(name));
const importsOf = (file) =>
  [...read(file).matchAll(/(?:^(?:import|export|\}).* from |import\(\s*|require\(\s*)"([^"]+)"/gm)].map(
    ([, name]) => name,
  );
const ownImportsOf = (file) =>
  importsOf(file)
    .filter((name) => name.startsWith("."))
    .flatMap((name) => [".ts", ".tsx"].map((ending) => join(dirname(file), name) + ending))
    .filter((path) => existsSync(join(ROOT, path)));
const graph = new Map(files.map((file) => [file, [...new Set(ownImportsOf(file))]]));
const edges = [...graph].flatMap(([from, imported]) => imported.map((to) => [from, to]));
const roomsOf = (file) => file.replace(/\.tsx?$/, "").split("/");

test("imports follow the rooms, on both levels", () => {
  const isAllowed = ([from, to]) => {
    const [[room, inner], [otherRoom, otherInner]] = [roomsOf(from), roomsOf(to)];
    if (room !== otherRoom) return TOP[room].includes(otherRoom);
    return inner === otherInner || !INSIDE[room] || INSIDE[room][inner].includes(otherInner);
  };
  expect(edges.length).toBeGreaterThan(800);
  expect(edges.filter((edge) => !isAllowed(edge))).toEqual([]);
});

test("no files import each other in a ring", () => {
  const done = new Set();
  const rings = [];
  const walk = (file, path) => {
    if (path.includes(file)) rings.push(path.slice(path.indexOf(file)));
    else if (!done.has(file)) for (const next of graph.get(file)) walk(next, [...path, file]);
    done.add(file);
  };
  for (const file of files) walk(file, []);
  expect(rings).toEqual([]);
});

test("only ingest calls the map, and only the schema talks to ClickHouse for the exporter", () => {
  expect(edges.filter(([, to]) => to === "exporter/map/mapper.ts")).toEqual([
    ["exporter/ingest.ts", "exporter/map/mapper.ts"],
  ]);
  const talksToServer = (file) =>
    /(from |\()"@clickhouse\/client|\.server\(\)/.test(read(file).replace(/^\s*(\/\/|\/?\*).*/gm, ""));
  expect(files.filter((file) => file.startsWith("exporter/") && talksToServer(file))).toEqual([]);
});

test("the source imports only packages that are installed with it", () => {
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(read("package.json"));
  const declared = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  const used = files
    .flatMap(importsOf)
    .flatMap((name) => /^(?!node:)(@[\w-]+\/)?\w[\w.-]*/.exec(name)?.[0] ?? []);
  // The dashboards are built beforehand, and shipped as JSON.
  expect([...new Set(used)].filter((name) => !declared.includes(name))).toEqual([
    "@grafana/grafana-foundation-sdk",
  ]);
});
