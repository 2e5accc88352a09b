const cluster = require("node:cluster");

if (cluster.isPrimary) for (let forked = 0; forked < 4; forked++) cluster.fork();
else {
  require("node:http")
    .createServer((_request, response) => response.end(String(cluster.worker.id)))
    .listen(process.env.PORT, "127.0.0.1");
}
