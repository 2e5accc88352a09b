// The table in docs/architecture.md says which room may import which.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/sandbox.mjs";

const SOURCE = ROOT;
const BELOW_CLI = ["config", "engine", "schema", "exporter", "queries", "dashboards"];
const MAY_IMPORT = {
  config: [],
  engine: ["config"],
  schema: ["config", "engine"],
  exporter: ["config", "engine", "schema"],
  queries: ["config", "engine", "schema"],
  dashboards: ["config", "schema", "queries"],
  cli: [...BELOW_CLI, "index", "register"],
  index: BELOW_CLI,
  register: BELOW_CLI,
};

const roomOf = (path) => relative(SOURCE, path).split(sep)[0].replace(/\.ts$/, "");
const files = JSON.parse(readFileSync(join(ROOT, "tsconfig.json"), "utf8"))
  .include.flatMap((room) =>
    room.endsWith(".ts")
      ? room
      : readdirSync(join(ROOT, room), { recursive: true }).map((name) => join(room, name)),
  )
  .filter((name) => /\.tsx?$/.test(name))
  .map((name) => join(SOURCE, name));
const importsOf = (file) =>
  [
    ...readFileSync(file, "utf8").matchAll(/(?:^(?:import|export|\}).* from |import\(|require\()"([^"]+)"/gm),
  ].map(([, name]) => name);

test("imports follow the rooms", () => {
  const crossings = files.flatMap((file) =>
    importsOf(file)
      .filter((name) => name.startsWith(".") && !name.endsWith("package.json"))
      .map((name) => ({ file, from: roomOf(file), to: roomOf(join(dirname(file), name)) })),
  );
  expect(crossings.length).toBeGreaterThan(500);
  expect(crossings.filter(({ from, to }) => from !== to && !MAY_IMPORT[from].includes(to))).toEqual([]);
});

test("the source imports only packages that are installed with it", () => {
  const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(
    readFileSync(join(ROOT, "package.json"), "utf8"),
  );
  const declared = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  const used = files
    .flatMap(importsOf)
    .flatMap((name) => /^(?!node:)(@[\w-]+\/)?\w[\w.-]*/.exec(name)?.[0] ?? []);
  // The dashboards are built beforehand, and shipped as JSON.
  expect([...new Set(used)].filter((name) => !declared.includes(name))).toEqual([
    "@grafana/grafana-foundation-sdk",
  ]);
});
