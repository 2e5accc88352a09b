// Answers every path; /status/N with that status.
require("node:http")
  .createServer((request, response) => {
    response.statusCode = Number(/^\/status\/(\d+)/.exec(request.url)?.[1] ?? 200);
    response.setHeader("content-type", "text/plain");
    response.end("ok");
  })
  .listen(process.env.PORT, "127.0.0.1");
