import { dirname } from "node:path";
import { expect } from "vitest";
import { eventually } from "../../../support/wait.mjs";

export { SECRET } from "../../../apps/recorders/serve.cjs";

let visits = 0;

/** Sends one request, and gives its row with its `entries` in order and the `answer`. */
export async function visit(box, app, path, query = "") {
  const marker = `visit=${visits++}`;
  const { text } = await app.send(`${path}?${marker}&${query}`);
  const [row] = await box.requests(1, `startsWith(query, '${marker}&')`);
  // The tables are written one after the other.
  const entries = await eventually(async () => {
    const rows = await box.sql(`SELECT * FROM entries WHERE request_id = '${row.id}' ORDER BY position`);
    return (rows.length > 0 || row.query_count + row.cache_reads + row.call_count === 0) && rows;
  });
  return { ...row, entries, answer: JSON.parse(text) };
}

/** Sends all routes at once with n from 1 to 4, and expects each row to hold what `expected(n)` gives. */
export async function expectAttribution(box, app, routes, expected) {
  const round = `round=${visits++}`;
  const paths = routes.flatMap((route) => [3, 1, 4, 2].map((n) => `/${route}?${round}&n=${n}`));
  const answers = await Promise.all(paths.map((path) => app.send(path)));
  expect(answers.flatMap(({ status, text }) => (status === 200 ? [] : text))).toEqual([]);
  const rows = await box.requests(paths.length, `startsWith(query, '${round}&')`);
  const byPath = Object.fromEntries(rows.map((row) => [`${row.path}?${row.query}`, row]));
  expect(byPath).toMatchObject(
    Object.fromEntries(paths.map((path) => [path, expected(Number(path.at(-1)))])),
  );
  expect(app.stderr).toBe("");
  return rows;
}

export const total = (entries, of = () => 1) =>
  entries.reduce((sum, entry) => sum + entry.count * of(entry), 0);
export const flagged = (entries, flag) => entries.filter(({ flags }) => flags.includes(flag));

/** Installs packages from the registry into a folder of the sandbox, and gives its path. */
export async function install(box, ...packages) {
  const cwd = dirname(box.write("installed/package.json", "{}"));
  const args = ["install", "--no-audit", "--no-fund", "--prefer-offline", ...packages];
  const { code, stderr } = await box.spawn("npm", args, { cwd }).exited;
  expect(code, stderr).toBe(0);
  return cwd;
}
