const { createHTTPServer } = require("@trpc/server/adapters/standalone");

const options = require("./trpc-router.cjs")(require("@trpc/server"));
createHTTPServer({ ...options, basePath: "/trpc/" }).listen(process.env.PORT, "127.0.0.1");
