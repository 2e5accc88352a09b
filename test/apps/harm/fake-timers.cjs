// Fakes all that can be faked, as a test run does, and counts who reads the fakes.
const realSetTimeout = setTimeout;
const fake = require("@sinonjs/fake-timers").install({
  now: Date.UTC(2020, 0, 1),
  toNotFake: ["nextTick", "queueMicrotask"],
});
const { measure, tag } = require("reqhouse");

const reads = [];
const crypto = require("node:crypto");
const GUARDED = [
  [Date, "now"],
  [process, "hrtime"],
  [Math, "random"],
  ...["randomBytes", "randomUUID", "randomFillSync"].map((name) => [crypto, name]),
  [globalThis.crypto, "getRandomValues"],
];
let isGuarding = false;
for (const [owner, name] of GUARDED)
  owner[name] = new Proxy(owner[name], {
    apply(original, self, args) {
      const caller = isGuarding && new Error().stack.split("\n")[2];
      // On a slow machine a delivery, which is no part of the request, falls into the same time.
      if (caller && !caller.includes("/@clickhouse/client")) reads.push(`${name} ${caller}`);
      return Reflect.apply(original, self, args);
    },
  });

require("node:http")
  .createServer(async (request, response) => {
    if (request.url === "/report") return response.end(JSON.stringify({ timers: fake.countTimers(), reads }));
    if (request.url === "/inner") return response.end();
    isGuarding = true;
    tag({ faked: true });
    console.log("waiting");
    await measure("waiting", () => new Promise((resolve) => realSetTimeout(resolve, 50)));
    await new Promise((resolve) =>
      require("node:http").get(`http://127.0.0.1:${process.env.PORT}/inner`, { agent: false }, (answer) =>
        answer.resume().on("end", resolve),
      ),
    );
    isGuarding = false;
    response.end();
  })
  .listen(process.env.PORT, "127.0.0.1");
