// The app's memory under steady load, with ClickHouse out of reach for the middle half of the time.
// Each request leaves a timer behind, as a rate limiter's does.
import assert from "node:assert";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { eventually } from "../support/wait.mjs";
import { judge, median, printTable } from "./figures.mjs";
import { prepareRequests, sendLoad } from "./load.mjs";
import { countRequests, REQHOUSE_PRELOAD, startShop, withEngine } from "./stage.mjs";

const RATE = 1000;
const STEP_SECONDS = 5;

/** Stands between the app and ClickHouse, and can cut them apart. */
async function startGate(targetPort) {
  const sockets = new Set();
  let isOpen = true;
  const server = createServer((client) => {
    if (!isOpen) return client.resetAndDestroy();
    const upstream = connect(targetPort, "127.0.0.1");
    client.pipe(upstream).pipe(client);
    for (const socket of [client, upstream])
      sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const set = (open) => {
    isOpen = open;
    if (!open) for (const socket of sockets) socket.destroy();
  };
  return { port: server.address().port, set };
}

export function soak({ minutes }) {
  return withEngine({}, async ({ dir, store, urlOf }) => {
    const url = new URL(urlOf("reqhouse"));
    const gate = await startGate(Number(url.port));
    url.port = gate.port;
    const app = await startShop({
      preload: REQHOUSE_PRELOAD,
      env: { REQHOUSE_DIR: join(dir, "app"), REQHOUSE_CLICKHOUSE_URL: url.href, BENCH_TIMER_MS: "20000" },
    });
    const requests = prepareRequests("/products");
    const steps = (minutes * 60) / STEP_SECONDS;
    const samples = [];
    for (let step = 0; step < steps; step++) {
      const isUp = step < steps / 4 || step >= (steps * 3) / 4;
      gate.set(isUp);
      await sendLoad(app.port, requests.slice((step % 6) * RATE * STEP_SECONDS), RATE * STEP_SECONDS, RATE);
      samples.push({
        minute: Math.floor((step * STEP_SECONDS) / 60),
        isUp,
        mb: median((await app.usage()).rssSamples) / 2 ** 20,
      });
    }
    await eventually(
      async () => assert.equal(await countRequests(store), steps * RATE * STEP_SECONDS),
      120_000,
    );
    await app.stop();

    const byMinute = Array.from({ length: minutes }, (_, minute) =>
      samples.filter((sample) => sample.minute === minute),
    );
    const usual = byMinute.map((own) => median(own.map(({ mb }) => mb)));
    printTable(
      `Resident memory at ${RATE} requests a second`,
      byMinute.map((own, minute) => ({
        Minute: minute + 1,
        ClickHouse: [...new Set(own.map(({ isUp }) => (isUp ? "up" : "down")))].join(", then "),
        "Median MB": usual[minute].toFixed(0),
        "Most MB": Math.max(...own.map(({ mb }) => mb)).toFixed(0),
      })),
    );
    judge("Memory, highest minute against the first", Math.max(...usual) / usual[0], { atMost: 1.1 });
  });
}
