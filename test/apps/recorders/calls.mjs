import { Agent, get, request } from "node:http";
import { createRequire } from "node:module";
import { propagation } from "@opentelemetry/api";
import { chain, SECRET, serve, times } from "./serve.cjs";

// An app's propagator, which would mark every call that an instrumentation asked it about.
propagation.setGlobalPropagator({
  inject: (_context, headers) => Object.assign(headers, { "x-injected": "1" }),
  extract: (context) => context,
  fields: () => [],
});

const { UPSTREAM, CLOSED, UNDICI } = process.env;
const keepAlive = new Agent({ keepAlive: true, maxSockets: 1 });
const oneAtATime = new Agent({ maxSockets: 1 });
const pool = UNDICI && new (createRequire(import.meta.url)(UNDICI).Pool)(UPSTREAM, { connections: 1 });
const call = (url, options, done) =>
  get(url, options, (response) => response.resume().on("end", done).on("error", done)).on("error", done);
const viaHttp = (url, options = {}) => new Promise((done) => call(url, options, done));
const viaFetch = (url, options) =>
  fetch(url, options)
    .then((response) => response.text())
    .catch(() => {});

async function story(send) {
  await send(`${UPSTREAM}/users/42?key=${SECRET}`);
  await send(`${UPSTREAM}/hooks/T0${SECRET}${SECRET}`, { method: "POST" });
  await send(`${UPSTREAM}/status/404`);
  await send(`${UPSTREAM}/status/503`);
  await send(`${UPSTREAM}/slow`);
  await send(`${UPSTREAM}/broken`);
  await send(`${UPSTREAM}/hang`, { signal: AbortSignal.timeout(50) });
  await send(`${CLOSED}/`);
}

serve({
  fetch: ({ n }) => times(n, () => viaFetch(UPSTREAM)),
  keepAlive: ({ n }) => chain(n, (done) => call(UPSTREAM, { agent: keepAlive }, done)),
  newSockets: ({ n }) => chain(n, (done) => call(UPSTREAM, { agent: oneAtATime }, done)),
  unread: ({ n }) =>
    chain(n, (done) => request(UPSTREAM, { agent: false }, () => setTimeout(done, 20)).end()),
  undiciPool: ({ n }) => times(n, async () => (await pool.request({ path: "/", method: "GET" })).body.text()),
  httpStory: () => story(viaHttp),
  fetchStory: () => story(viaFetch),
  proxied: () => viaHttp(UPSTREAM.replace("//", `//user:${SECRET}@`), { headers: { host: "example.com" } }),
  upgrade: () =>
    new Promise((done) => {
      const headers = { connection: "upgrade", upgrade: "echo" };
      get(UPSTREAM, { headers }).on("upgrade", (_response, socket) =>
        setImmediate(done, void socket.destroy()),
      );
    }),
  flood: ({ n }) => times(n, (index) => viaFetch(`${UPSTREAM}/status/${index % 2 ? 500 : 200}`)),
});
