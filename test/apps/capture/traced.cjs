if (process.env.START === "before") require("./own-tracing.cjs")();
const app = require("express")().get("/users/:id", require("./traced-handler.cjs"));
const server = app.use(require("./traced-handler.cjs")).listen(process.env.PORT, "127.0.0.1");
process.on("SIGUSR2", () => server.close());
