// One handler behind http, https and HTTP/2 servers. It prints their ports, then "got PATH" for each request.
const { readFileSync } = require("node:fs");
const http = require("node:http");
const http2 = require("node:http2");
const https = require("node:https");
const { once } = require("node:events");
const { WebSocketServer } = require("ws");

const compress = require("compression")({ threshold: 0 });
const inner = http.createServer((_request, response) => response.end("inner"));

const handlers = {
  "/head": (_request, response) => response.writeHead(201, { "Content-Type": "Text/CSV" }).end("é,€"),
  "/chunks": (_request, response) => {
    response.write("616263", "hex");
    response.write(new Uint8Array(10));
    response.end("€");
  },
  "/cached": (_request, response) => response.writeHead(304).end("unsent"),
  "/changed": (_request, response) => {
    response.end("sent");
    response.statusCode = 500;
  },
  "/gzip": (request, response) =>
    compress(request, response, () => response.setHeader("content-type", "text/plain").end("a".repeat(5000))),
  "/upload": async (request, response) => response.end(String(Buffer.concat(await request.toArray()).length)),
  "/events": (_request, response) => {
    response.writeHead(200, { "content-type": "text/event-stream" }).write("data: 1\n\n");
  },
  "/never": (_request, response) => response.writeHead(200),
  "/late": (request, response) => request.on("error", () => response.end("too late")),
  "/partial": (_request, response) => response.write("half"),
  "/huge": (_request, response) => response.end(Buffer.alloc(64 * 2 ** 20)),
  "/again": (request, response) => inner.emit("request", request, response),
  "/rewrite": (request, response) => {
    request.url = "/other";
    request.headers["user-agent"] = "rewritten";
    response.end();
  },
  "/listeners": (_request, response) => {
    for (let added = 0; added < 10; added++) response.on("close", () => {});
    response.end();
  },
  "/crash": (_request, response) => {
    response.writeHead(200);
    throw new Error("crash");
  },
  "/exit": (_request, response) => {
    response.end("bye");
    process.exit(3);
  },
};

function handle(request, response) {
  console.log("got", request.url);
  (handlers[request.url.split("?")[0]] ?? (() => response.end("ok")))(request, response);
}

const plain = http.createServer(handle);
const sockets = new WebSocketServer({ server: plain, path: "/socket" });
sockets.on("connection", (socket) => socket.on("message", (data) => socket.send(data)));
plain.on("connect", (request, socket) => {
  if (request.url.startsWith("denied")) return socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
  socket.write("HTTP/1.1 200 Connection Established\r\n");
  socket.end("\r\ntunnel");
});

const asking = http.createServer(handle).on("checkContinue", (request, response) => {
  if (request.url === "/refused") return response.writeHead(413).end();
  response.writeContinue();
  asking.emit("request", request, response);
});

const raw = http2.createServer().on("stream", (stream, headers) => {
  console.log("got", headers[":path"]);
  stream.on("error", () => {});
  if (headers[":path"] === "/raw/never") return;
  stream.respond({ ":status": 202, "Content-Type": "text/plain" });
  stream.resume().on("end", () => stream.end("raw"));
});

const servers = { asking, raw, compat: http2.createServer(handle) };
if (process.env.PEM) {
  const tls = { key: readFileSync(process.env.PEM), cert: readFileSync(process.env.PEM) };
  servers.https = https.createServer(tls, handle);
  servers.secure = http2.createSecureServer({ ...tls, allowHTTP1: true }, handle);
}
Promise.all(Object.values(servers).map((server) => once(server.listen(0, "127.0.0.1"), "listening"))).then(
  () => {
    const ports = Object.entries(servers).map(([name, server]) => [name, server.address().port]);
    console.log(JSON.stringify(Object.fromEntries(ports)));
    plain.listen(process.env.PORT, "127.0.0.1");
  },
);
