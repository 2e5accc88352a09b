require("./fastify-routes.cjs")(require("fastify")).listen({ port: process.env.PORT, host: "127.0.0.1" });
