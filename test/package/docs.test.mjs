// Runs the manual's config files, SQL and read-only commands. Examples that need an app run with their features' tests.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { CLI, ROOT, sandbox, suiteSandbox } from "../support/sandbox.mjs";
import { seedTraffic } from "../support/traffic.mjs";

const files = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (file) => readFileSync(join(ROOT, file), "utf8");
const found = (pattern) =>
  files.flatMap((file) => [...textOf(file).matchAll(pattern)].map(([, text]) => [file, text]));
const blocks = (language) => found(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"));
const isSavedQuery = ([, sql]) => sql.startsWith("--");

const store = suiteSandbox({ config: { queriesDir: "queries" } });
beforeAll(async () => {
  store.write("queries/big-responses.sql", blocks("sql").find(isSavedQuery)[1]);
  await seedTraffic(store);
});

test.each(blocks("js").filter(([, code]) => /^(module\.exports =|export default)/m.test(code)))(
  "a config in %s loads",
  async (_, code) => {
    const box = sandbox();
    box.write(`reqhouse.config.${code.includes("export default") ? "mjs" : "cjs"}`, code);
    expect(await box.cli(["query"], { env: { INSPECTOR_PASSWORD: "x" } })).toMatchObject({
      code: 0,
      stderr: "",
    });
  },
);

test.each(blocks("sql").filter((block) => !isSavedQuery(block)))("SQL in %s runs", async (_, sql) => {
  expect(await store.cliRows(["sql", sql])).toBeInstanceOf(Array);
});

test.each(found(/^ *(?:npx )?reqhouse ((?:query|sql|status|flush|relabel|prune|forget)\b(?!.*--yes).*)$/gm))(
  "%s: reqhouse %s",
  async (_, words) => {
    const { code, stderr } = await store.spawn("sh", ["-c", `"$0" "$1" ${words}`, process.execPath, CLI], {
      env: { OTEL_SERVICE_NAME: "shop" },
    }).exited;
    expect(code, stderr).toBe(0);
  },
);

test("every link leads to a file and a heading", () => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = found(/\]\((?!https?:)([^)]+)\)/g);
  const broken = links.filter(([file, link]) => {
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(file), path) : file;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(links.length).toBeGreaterThan(50);
  expect(broken).toEqual([]);
});
