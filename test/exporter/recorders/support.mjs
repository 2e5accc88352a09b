import { dirname } from "node:path";
import { expect } from "vitest";
import { eventually } from "../../support/wait.mjs";

export { SECRET } from "../../apps/recorders/serve.cjs";

let visits = 0;

/** A batch is written table by table, and listed in `batches` when all of it is there. */
async function storedRequests(box, count, marker) {
  const rows = await box.requests(count, `startsWith(query, '${marker}&')`);
  const [{ stored }] = await box.sql("SELECT count() AS stored FROM requests");
  await eventually(
    async () => (await box.sql("SELECT sum(requests) AS listed FROM batches"))[0].listed >= stored,
  );
  return rows;
}

/** Sends one request, and gives its row with its `entries` in order and the `answer`. */
export async function visit(box, app, path, query = "") {
  const marker = `visit=${visits++}`;
  const { text } = await app.send(`${path}?${marker}&${query}`);
  const [row] = await storedRequests(box, 1, marker);
  const entries = await box.sql(`SELECT * FROM entries WHERE request_id = '${row.id}' ORDER BY position`);
  return { ...row, entries, answer: JSON.parse(text) };
}

/** Sends all routes at once with n from 1 to 4, and expects each row to hold what `expected(n)` gives. */
export async function expectAttribution(box, app, routes, expected) {
  const round = `round=${visits++}`;
  const paths = routes.flatMap((route) => [3, 1, 4, 2].map((n) => `/${route}?${round}&n=${n}`));
  const answers = await Promise.all(paths.map((path) => app.send(path)));
  expect(answers.flatMap(({ status, text }) => (status === 200 ? [] : text))).toEqual([]);
  const rows = await storedRequests(box, paths.length, round);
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
