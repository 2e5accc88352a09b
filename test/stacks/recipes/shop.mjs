// The app that every recipe deploys: its files, its traffic, and the rows that this must leave.
import { once } from "node:events";
import { cpSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, inject } from "vitest";
import { startPostgres } from "../../support/databases.mjs";
import { send } from "../../support/http.mjs";

export const TARBALL = "reqhouse-0.1.0.tgz";
export const MANIFEST = {
  name: "shop",
  version: "1.0.0",
  type: "module",
  dependencies: { express: "5.3.0", pg: "8.23.1" },
};

export function copyShopTo(folder) {
  for (const name of ["server.js", "hono.js"])
    cpSync(join(import.meta.dirname, "../deploying", name), join(folder, name));
  cpSync(join(inject("stacks"), TARBALL), join(folder, TARBALL));
}

/** The database and the server that it calls. Gives { env, close }. */
export async function startBackends() {
  const postgres = await startPostgres();
  const upstream = createServer((_request, response) => response.end("ok")).listen(0, "127.0.0.1");
  await once(upstream, "listening");
  return {
    env: { PGURL: postgres.url, UPSTREAM: `http://127.0.0.1:${upstream.address().port}/` },
    async close() {
      upstream.close().closeAllConnections();
      await postgres.close();
    },
  };
}

export const waitingIn = (dir) => readdirSync(join(dir, "spool")).filter((name) => !name.startsWith("."));

const ROWS = `SELECT path, route, params, exception_type, query_count, call_count, message
  FROM requests LEFT JOIN (SELECT nonce, message FROM entries WHERE kind = 'log') AS logs USING nonce
  WHERE path != '/process' ORDER BY toUInt32(params['id'])`;
const ORDER = { route: "/orders/:id", exception_type: "", query_count: 1, call_count: 1 };
const CRASH = { route: "/crashes/:id", exception_type: "TypeError", query_count: 0, call_count: 0 };

/** Sends requests to the port, and keeps its own count of them. */
export class Customer {
  #expected = [];
  #lastId = 0;

  constructor(port) {
    this.port = port;
  }

  async process() {
    return JSON.parse((await send(this.port, "/process")).text);
  }

  async shop(requests) {
    for (let sent = 0; sent < requests; sent++) {
      const id = String(++this.#lastId);
      const [row, status] = id % 5 === 0 ? [CRASH, 500] : [ORDER, 200];
      const path = row.route.replace(":id", id);
      expect((await send(this.port, path)).status).toBe(status);
      this.#expected.push({ ...row, path, params: { id }, message: row === ORDER ? `order ${id}` : "" });
    }
  }

  /** `ask` gives the output of a shell command. `command` is a recipe's line that ends in `query endpoints`. */
  async expectRows(ask, command) {
    const json = async (line) => JSON.parse(await ask(`${line} --format json`));
    this.#expected.sort((a, b) => a.params.id - b.params.id);
    const orders = this.#expected.filter(({ route }) => route === ORDER.route);
    expect(await json(command)).toContainEqual(
      expect.objectContaining({ endpoint: ORDER.route, requests: orders.length }),
    );
    expect(await json(command.replace("query endpoints", `sql "${ROWS}"`))).toMatchObject(this.#expected);
  }
}
