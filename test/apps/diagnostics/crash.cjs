const fail = (request) => {
  throw new RangeError(`boom ${new URL(request.url, "http://app").searchParams.get("token")}`);
};
const ways = {
  "/sync": fail,
  "/timer": (request) => setTimeout(fail, 5, request),
  "/rejection": async (request) => fail(await request),
  "/body": (request) => request.resume().on("end", () => fail(request)),
  "/late": (request, response) => response.end("ok").on("close", () => setTimeout(fail, 20, request)),
  "/outside": (request, response) => response.end("ok").on("close", () => due.push(request)),
  "/hang": (_request, response) => response.flushHeaders(),
};
const due = [];
setInterval(() => due.splice(0).forEach(fail), 10);

if (process.env.ON_UNCAUGHT === "exit") process.on("uncaughtException", () => process.exit(3));
if (process.env.ON_UNCAUGHT === "survive") process.on("uncaughtException", () => console.log("survived"));

require("node:http")
  .createServer((request, response) => ways[request.url.split("?")[0]](request, response))
  .listen(process.env.PORT, "127.0.0.1");
