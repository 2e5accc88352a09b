// Stands between a sandbox and its ClickHouse, and misbehaves on demand.
import { once } from "node:events";
import { createServer, request as httpRequest } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { freePort } from "./wait.mjs";

/** Each gets the call: `forward()` sends it to ClickHouse and gives the answer, `reply(answer)` passes that on. */
export const FAULTS = {
  none: async ({ forward, reply }) => reply(await forward()),
  hang: () => {},
  loseReply: async ({ forward, socket }) => {
    await forward();
    socket.destroy();
  },
  replyAfter: (ms) => async (call) => {
    const answer = await call.forward();
    await sleep(ms);
    call.reply(answer);
  },
  /** The insert runs after the client has given up on it. */
  runAfter: (ms) => async (call) => {
    await sleep(ms);
    call.reply(await call.forward());
  },
};

/** `env` points a process at the proxy. It is down until `start()`. */
export async function faultyProxy(box) {
  const target = new URL(box.url);
  const port = await freePort();
  const proxy = {
    env: { REQHOUSE_CLICKHOUSE_URL: Object.assign(new URL(box.url), { port }).href },
    /** The tables of the inserts that have come in. */
    inserts: [],
    /** How many calls have met a fault. */
    faulted: 0,
    /** Gives the fault for a call, from the table that it inserts into, if any. */
    faultFor: () => undefined,
    async start() {
      await once(server.listen(port, "127.0.0.1"), "listening");
      return proxy;
    },
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
  const server = createServer(async (request, response) => {
    const table = /^INSERT INTO `?(\w+)/.exec(
      new URL(request.url, target.origin).searchParams.get("query"),
    )?.[1];
    if (table) proxy.inserts.push(table);
    const fault = proxy.faultFor(table);
    if (fault) proxy.faulted++;
    try {
      const body = Buffer.concat(await request.toArray());
      const { method, url: path, headers } = request;
      const forward = async () => {
        const call = httpRequest({
          host: target.hostname,
          port: target.port,
          method,
          path,
          headers,
          agent: false,
        });
        const [answer] = await once(call.end(body), "response");
        return {
          status: answer.statusCode,
          headers: answer.headers,
          body: Buffer.concat(await answer.toArray()),
        };
      };
      const reply = (answer) => response.writeHead(answer.status, answer.headers).end(answer.body);
      await (fault ?? FAULTS.none)({ body, forward, reply, socket: request.socket });
    } catch {
      request.socket.destroy();
    }
  });
  onTestFinished(proxy.stop);
  return proxy;
}
