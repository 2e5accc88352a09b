// Required on both sides of a comparison. In the process that serves PORT, it answers SIGURG with the size of the heap.
const { subscribe, unsubscribe } = require("node:diagnostics_channel");
const { writeFileSync } = require("node:fs");
const v8 = require("node:v8");
const { runInNewContext } = require("node:vm");

const { HEAP_PROBE_FILE, PORT } = process.env;
const tell = (bytes) => writeFileSync(HEAP_PROBE_FILE, JSON.stringify({ pid: process.pid, bytes }));

// Compiled code comes and goes by the hundred kilobytes while an app warms up, and would hide a small leak.
v8.setFlagsFromString("--max-optimized-bytecode-size=0 --no-sparkplug --no-flush-bytecode");

async function measure() {
  v8.setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const sizes = [];
  // What finalizers let go of is only freed by a later collection.
  for (let round = 0; round < 4; round++) {
    await new Promise(setImmediate);
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    sizes.push(heapUsed + arrayBuffers);
  }
  tell(Math.min(...sizes));
}

subscribe("net.server.socket", function onConnection({ socket }) {
  if (String(socket.localPort) !== PORT) return;
  process.nextTick(unsubscribe, "net.server.socket", onConnection);
  process.on("SIGURG", measure);
  tell();
});
