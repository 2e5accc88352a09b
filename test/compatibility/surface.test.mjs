// What programs may rely on. A line may be added to surface.txt (`vitest -u`); one that was released never changes or goes.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "../../dist/config/load.js";
import { Catalog } from "../../dist/queries/saved/catalog.js";
import { runSavedQuery } from "../../dist/queries/saved/run.js";
import { ROOT, suiteSandbox } from "../support/sandbox.mjs";
import { workingInput } from "../support/traffic.mjs";

const box = suiteSandbox();
const library = createRequire(import.meta.url)("reqhouse");
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const NO_SUCH_KEY = "9".repeat(40);

function api() {
  const client = library.createClient({ clickhouseUrl: box.url });
  return [
    ...Object.keys(JSON.parse(read("package.json")).exports).map((path) => `entry ${path}`),
    ...Object.keys(library).map((name) => `export ${name}`),
    ...Object.getOwnPropertyNames(library.ReqhouseExporter.prototype).map((name) => `exporter ${name}`),
    ...Object.keys(client).map((name) => `client ${name}`),
    ...Object.keys(client.visits).map((name) => `client visits.${name}`),
  ];
}

/** Asks the config itself: it answers an unknown key with those it knows. */
function configKeys(prefix = "", wrap = (value) => value) {
  let known = [];
  try {
    loadConfig(wrap({ [NO_SUCH_KEY]: 1 }));
  } catch ({ message }) {
    known = /Known: (.*)\./.exec(message)?.[1].split(", ") ?? [];
  }
  return known.flatMap((key) => [
    `config ${prefix}${key}`,
    ...configKeys(`${prefix}${key}.`, (value) => wrap({ [key]: value })),
    ...configKeys(`${prefix}${key}[].`, (value) => wrap({ [key]: [value] })),
  ]);
}

function variables() {
  const manual = read("docs/configuration.md").match(/REQHOUSE_\w+/g);
  const source = readdirSync(join(ROOT, "dist"), { recursive: true })
    .filter((name) => name.endsWith(".js"))
    .map((name) => read(`dist/${name}`))
    .join();
  return [...new Set(manual)].filter((name) => source.includes(name)).map((name) => `variable ${name}`);
}

/** They too answer an unknown key with those they know. */
async function filterKeys() {
  const client = library.createClient({ clickhouseUrl: box.url });
  const needed = { visitedBy: { by: "192.0.2.1" }, counts: { type: "a", id: 1 }, reset: { type: "a" } };
  const lines = [];
  for (const [name, read] of [["findRequests", client.findRequests], ...Object.entries(client.visits)]) {
    const { message } = await read({ ...needed[name], [NO_SUCH_KEY]: 1 }).catch((error) => error);
    lines.push(
      .../Known: (.*)\./
        .exec(message)[1]
        .split(", ")
        .map((key) => `filter ${name} ${key}`),
    );
  }
  return lines;
}

function types() {
  const names = read("dist/index.d.ts").matchAll(/type (\w+)|export type \{([^}]*)\}/g);
  return [...names].flatMap(([, one, many]) => (one ?? many).match(/\w+/g)).map((name) => `type ${name}`);
}

/** The options that are no config keys exist only in the types. */
function ownOptions() {
  const declarations =
    read("dist/queries/client-types.d.ts") + read("dist/exporter/sources/spans/reqhouse-exporter.d.ts");
  return [...declarations.matchAll(/(?:type|interface) (\w+Options)\b[^{]*\{(.*?)^\}/gms)].flatMap(
    ([, type, body]) => [...body.matchAll(/^ {4}(\w+)\??:/gm)].map(([, key]) => `option ${type}.${key}`),
  );
}

async function commandOutputs() {
  const lines = [];
  const log = box.write("access.log", '192.0.2.1 - - [01/Jan/2001:00:00:00 +0000] "GET / HTTP/1.1" 200 5\n');
  for (const args of [
    ["flush"],
    ["status"],
    ["import", log],
    ["relabel"],
    ["prune"],
    ["forget", "--user", "1"],
  ])
    lines.push(...Object.keys((await box.cliRows(args))[0]).map((key) => `command ${args[0]} gives ${key}`));
  return lines;
}

async function commands() {
  const lines = [];
  for (const [, name] of (await box.cli(["--help"])).stdout.matchAll(/^ {2}(?!help)([a-z]+) /gm)) {
    const flags = (await box.cli([name, "--help"])).stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm);
    lines.push(...[...flags].map(([, flag]) => `command ${name} ${flag}`));
  }
  return lines;
}

async function savedQueries() {
  const lines = [];
  for (const query of new Catalog().list()) {
    const { columns } = await runSavedQuery(box.store, query, workingInput(query.name));
    lines.push(...query.parameters.map(({ name }) => `query ${query.name} takes ${name}`));
    lines.push(...columns.map(({ name }) => `query ${query.name} gives ${name}`));
  }
  return lines;
}

async function viewColumns() {
  const lines = [];
  for (const view of [
    "requests",
    "entries",
    "payloads",
    "events",
    "visits",
    "losses",
    "batches",
    "endpoint_stats",
    "service_stats",
  ]) {
    const from = view.endsWith("_stats") ? `${view}(from = now64(), to = now64())` : view;
    const columns = await box.sql(`DESCRIBE (SELECT * FROM ${from})`);
    lines.push(
      ...columns.map(
        ({ name, type }) => `view ${view}.${name} ${type.replace(/LowCardinality\((\w+)\)/g, "$1")}`,
      ),
    );
  }
  return lines;
}

function inspectorRoutes() {
  const paths = read("dashboards/inspector/site.ts").matchAll(/(?:^ {2}|app\.get\()"(\/[^"]*)"/gm);
  // Only the inspector's own script asks for /live.
  return [...paths].filter(([, path]) => path !== "/live").map(([, path]) => `route ${path}`);
}

test("the public surface is as pinned", async () => {
  const lines = [
    api(),
    types(),
    await filterKeys(),
    configKeys(),
    variables(),
    ownOptions(),
    await commands(),
    await commandOutputs(),
    await savedQueries(),
    await viewColumns(),
    inspectorRoutes(),
  ];
  await expect(`${lines.flat().sort().join("\n")}\n`).toMatchFileSnapshot("surface.txt");
});

test("an ES module can import every export by name", async () => {
  const script = 'import * as all from "reqhouse"; console.log(JSON.stringify(Object.keys(all)))';
  const { stdout } = await box.spawn(process.execPath, ["--input-type=module", "-e", script]).exited;
  expect(JSON.parse(stdout)).toEqual(expect.arrayContaining(Object.keys(library)));
});
