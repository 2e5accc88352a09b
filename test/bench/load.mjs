// A small HTTP/1.1 client that writes prepared bytes, so that it leaves the CPU to the app. Loopback only.
import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { trafficSource } from "./traffic.mjs";

const CONNECTIONS = 16;

/** Requests to one route, with varied ids, queries, agents, addresses and referrers. */
export function prepareRequests(prefix, count = 30_000) {
  const next = trafficSource(50_000);
  return Array.from({ length: count }, (_, n) => {
    const { headers, target } = next();
    const query = target.includes("?") ? target.slice(target.indexOf("?")) : "";
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    return Buffer.from(`GET ${prefix}/${(n * 7919) % 50_000}${query} HTTP/1.1\r\n${lines.join("")}\r\n`);
  });
}

async function openConnection(port) {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true }).setEncoding("latin1");
  await once(socket, "connect");
  let received = "";
  let pending;
  socket.on("error", (error) => pending?.reject(error));
  socket.on("data", (text) => {
    received += text;
    const bodyAt = received.indexOf("\r\n\r\n") + 4;
    if (bodyAt < 4 || received.length < bodyAt + Number(/content-length: (\d+)/i.exec(received)[1])) return;
    if (received.startsWith("HTTP/1.1 200")) pending.resolve();
    else pending.reject(new Error(received));
    received = "";
  });
  const send = (bytes) =>
    new Promise((resolve, reject) => {
      pending = { resolve, reject };
      socket.write(bytes);
    });
  return { send, close: () => socket.destroy() };
}

/** Sends `count` requests: as fast as they are answered, or at `perSecond`. Gives each one's milliseconds. */
export async function sendLoad(port, requests, count, perSecond) {
  const connections = await Promise.all(Array.from({ length: CONNECTIONS }, () => openConnection(port)));
  const latencies = new Float64Array(count);
  const start = performance.now();
  let sent = 0;
  await Promise.all(
    connections.map(async ({ send, close }) => {
      while (sent < count) {
        const number = sent++;
        let from = perSecond ? start + (number * 1000) / perSecond : performance.now();
        // A request that is late because the app held up the one before it counts from when it was due.
        if (from > performance.now()) {
          await sleep(from - performance.now());
          from = performance.now();
        }
        await send(requests[number % requests.length]);
        latencies[number] = performance.now() - from;
      }
      close();
    }),
  );
  return latencies;
}
