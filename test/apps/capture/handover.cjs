// Leaves each answer to a child process.
if (process.argv[2] === "child") {
  process.on("message", (_, socket) => socket.end("HTTP/1.1 202 Accepted\r\nContent-Length: 0\r\n\r\n"));
} else {
  const child = require("node:child_process").fork(__filename, ["child"]);
  const handOver = (request) => child.send("answer", request.socket);
  require("node:http").createServer(handOver).on("upgrade", handOver).listen(process.env.PORT, "127.0.0.1");
}
