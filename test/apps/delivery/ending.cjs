// Ends in the way that the path names. HANDLER chooses what it does about SIGTERM.
const endings = {
  "/close": () => server.close(),
  "/exit": () => process.exit(3),
  "/throw": () => {
    throw new Error("the app's own crash");
  },
};

const waiting = [];
const server = require("node:http")
  .createServer((request, response) => {
    if (request.url === "/slow") {
      console.log("holding a request");
      waiting.push(response);
    } else response.end("ok", () => setImmediate(() => endings[request.url]?.()));
  })
  .listen(process.env.PORT, "127.0.0.1");

function drain(then) {
  server.close(then);
  setTimeout(() => {
    for (const response of waiting) response.end("drained");
  }, 200);
}

const handlers = {
  drain: () => process.on("SIGTERM", () => drain()),
  "drain-first": () => process.prependOnceListener("SIGTERM", () => drain()),
  "drain-and-raise": () =>
    process.once("SIGTERM", () =>
      drain(() => {
        process.kill(process.pid, "SIGTERM");
        console.log("survived");
      }),
    ),
  "signal-exit": () =>
    require("signal-exit").onExit((_code, signal) => console.log(`cleaned up after ${signal}`)),
  ignore: () => process.on("SIGTERM", () => console.log("ignored")),
};
server.on("listening", () => handlers[process.env.HANDLER]?.());
