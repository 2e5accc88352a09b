// For the tests of routers and one-URL APIs, whose apps use a database and another server.
import { once } from "node:events";
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { startPostgres } from "../support/databases.mjs";
import { eventually } from "../support/wait.mjs";
import { stackSandbox } from "./stack.mjs";

/** Gives the environment that names them, which is filled before the first test. */
export function suiteServices() {
  const env = {};
  const upstream = createServer((_request, response) => response.end());
  let postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
    await once(upstream.listen(0, "127.0.0.1"), "listening");
    Object.assign(env, { PGURL: postgres.url, UPSTREAM: `http://127.0.0.1:${upstream.address().port}/` });
  });
  afterAll(() => {
    upstream.close();
    return postgres?.close();
  });
  return env;
}

/** Waits until a row's entries of one kind, by name, match `expected`. */
export function expectEntries(box, row, kind, expected) {
  const query = `SELECT * FROM entries WHERE request_id = '${row.id}' AND kind = '${kind}' ORDER BY name, message`;
  return eventually(async () =>
    expect(await box.sql(query), `${kind} of ${row.path}`).toMatchObject(expected),
  );
}

/** Sends each request with its place in the list as its user agent, by which `inOrder` sorts the rows. */
export const numbered = (requests) =>
  requests.map((request, at) => ({ ...request, headers: { ...request.headers, "user-agent": String(at) } }));

export const inOrder = (rows) => rows.toSorted((one, other) => one.user_agent - other.user_agent);

/** A stack's sandbox in which the app finds api-work.cjs as work.cjs. */
export function apiSandbox(name, options) {
  const box = stackSandbox(name, options);
  cpSync(join(import.meta.dirname, "api-work.cjs"), join(box.cwd, "work.cjs"));
  return box;
}
