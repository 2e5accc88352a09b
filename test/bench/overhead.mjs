// What each tool costs the app: CPU per request, latency at a fixed rate, memory and start-up.
import assert from "node:assert";
import { spawnSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startPostgres } from "../support/databases.mjs";
import { eventually } from "../support/wait.mjs";
import { interleave, judge, median, printTable, quantile, spread } from "./figures.mjs";
import { prepareRequests, sendLoad } from "./load.mjs";
import {
  countRequests,
  engineUsage,
  OTEL_PRELOAD,
  REQHOUSE_PRELOAD,
  startShop,
  withEngine,
} from "./stage.mjs";

const otel = (parts) => ({ preload: OTEL_PRELOAD, env: { BENCH_OTEL: parts } });
const reqhouse = { preload: REQHOUSE_PRELOAD };
/** Longer than a batch stays open, so that the cost of the last one is counted. */
const SETTLE_MS = 1500;

/** Counts server spans in OTLP protobuf by an attribute name that only they carry. */
async function startSink() {
  const sink = { spans: 0 };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    for (let at = body.indexOf("url.path"); at >= 0; at = body.indexOf("url.path", at + 1)) sink.spans++;
    response.end();
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return Object.assign(sink, { url: `http://127.0.0.1:${server.address().port}/v1/traces` });
}

async function measure(name, tool, { requests, warmUp, count, rate, env, rowCheck }, { dir, store, sink }) {
  const service = randomUUID();
  const shared = {
    REQHOUSE_DIR: dir,
    OTEL_SERVICE_NAME: service,
    BENCH_SINK: sink.url,
    BENCH_LOG: join(dir, "app.log"),
  };
  sink.spans = 0;
  const app = await startShop({ ...tool, env: { ...shared, ...env, ...tool.env } });
  const settled = () => sleep(SETTLE_MS).then(app.usage);

  await sendLoad(app.port, requests, warmUp);
  const [before, engineBefore] = [await settled(), engineUsage(dir)];
  await sendLoad(app.port, requests.slice(warmUp), count);
  const [after, engineAfter] = [await settled(), engineUsage(dir)];
  const latencies = rate ? await sendLoad(app.port, requests, rate * 6, rate) : [];

  const sent = warmUp + count + latencies.length;
  const recorded = async () => {
    if (tool === reqhouse) return countRequests(store, `service = '${service}' AND ${rowCheck}`);
    return (await app.usage()).counted || sink.spans;
  };
  if (name !== "bare")
    await eventually(
      async () => assert.equal(await recorded(), sent, `${name} recorded every request`),
      15_000,
    );
  await app.stop();
  return {
    cpuUs: (after.cpuUs - before.cpuUs) / count,
    p99: rate ? quantile(latencies, 0.99) : 0,
    rssMb: median(after.rssSamples) / 2 ** 20,
    listenMs: app.listenMs,
    engineCpuUs: (engineAfter.cpuUs - engineBefore.cpuUs) / count,
    engineRssMb: engineAfter.rss / 2 ** 20,
  };
}

/** Gives, for a tool and a figure, its value in each round. `addedUs` is the CPU over the bare app's in that round. */
async function compare(title, tools, workload, rounds) {
  const results = await withEngine({}, async (stage) => {
    const sink = await startSink();
    return interleave(Object.keys(tools), rounds, (name) =>
      measure(name, tools[name], workload, { ...stage, sink }),
    );
  });
  const all = (name, figure) =>
    results[name].map((run, round) =>
      figure === "addedUs" ? run.cpuUs - results.bare[round].cpuUs : run[figure],
    );
  printTable(
    title,
    Object.keys(tools).map((name) => ({
      Setup: name,
      "CPU µs/request": spread(all(name, "cpuUs")),
      Added: name === "bare" ? "" : spread(all(name, "addedUs")),
      ...(workload.rate && { [`p99 ms at ${workload.rate}/s`]: spread(all(name, "p99"), 2) }),
      "Resident MB": spread(all(name, "rssMb")),
      "First listen ms": spread(all(name, "listenMs")),
    })),
  );
  const engine = `${spread(all("reqhouse", "engineCpuUs"))} µs of CPU per request, ${spread(all("reqhouse", "engineRssMb"))} MB`;
  console.log(`\nThe embedded engine, apart: ${engine}.`);
  return (figure) => median(all("reqhouse", figure)) / median(all("stock OTel", figure));
}

export async function jsonRoute({ rounds, only }) {
  const tools = {
    bare: {},
    "pino-http": { env: { BENCH_MIDDLEWARE: "pino-http" } },
    "swagger-stats": { env: { BENCH_MIDDLEWARE: "swagger-stats" } },
    "OTel HTTP, no export": otel("http"),
    "stock OTel": otel("express,otlp"),
    reqhouse,
  };
  if (only) for (const peer of ["pino-http", "swagger-stats", "OTel HTTP, no export"]) delete tools[peer];
  const workload = {
    requests: prepareRequests("/products"),
    warmUp: 8000,
    count: 20_000,
    rate: 1000,
    rowCheck: "route = '/products/:id'",
  };
  const ratio = await compare("An Express JSON route", tools, workload, rounds);
  judge("CPU added, JSON route", ratio("addedUs"), { atMost: 0.8 });
  judge("p99 latency", ratio("p99"), { atMost: 1 });
  judge("Resident memory", ratio("rssMb"), { atMost: 1.1 });
  judge("Time to first listen", ratio("listenMs"), { atMost: 1 });
}

export async function sqlRoute({ rounds }) {
  const postgres = await startPostgres();
  try {
    const tools = { bare: {}, "stock OTel": otel("express,pg,otlp"), reqhouse };
    const workload = {
      requests: prepareRequests("/orders"),
      warmUp: 3000,
      count: 6000,
      env: { BENCH_POSTGRES: postgres.url },
      rowCheck: "query_count = 5",
    };
    const ratio = await compare("A route with five SQL queries and a log line", tools, workload, rounds);
    judge("CPU added, SQL route", ratio("addedUs"), { atMost: 1 });
    judge("Resident memory, SQL route", ratio("rssMb"), { atMost: 1.1 });
  } finally {
    await postgres.close();
  }
}

export async function startUp({ rounds }) {
  const preloads = {
    bare: [],
    "stock OTel": ["--require", OTEL_PRELOAD],
    reqhouse: ["--require", REQHOUSE_PRELOAD],
  };
  const env = { ...process.env, BENCH_OTEL: "express,otlp", BENCH_SINK: (await startSink()).url };
  const results = await interleave(Object.keys(preloads), rounds * 4, (name) => {
    const startedAt = performance.now();
    assert.equal(spawnSync(process.execPath, [...preloads[name], "-e", "0"], { env }).status, 0);
    return performance.now() - startedAt;
  });
  printTable(
    "A process that serves no HTTP",
    Object.entries(results).map(([Setup, times]) => ({ Setup, "Start to exit, ms": spread(times) })),
  );
  const added = (name) => median(results[name]) - median(results.bare);
  judge("Start-up added without HTTP", added("reqhouse") / added("stock OTel"), { atMost: 0.25 });
}
