require("node:http2")
  .createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    response.setHeader("Content-Type", "text/plain");
    response.write("got ");
    response.end(body);
  })
  .listen(process.env.PORT, "127.0.0.1");
