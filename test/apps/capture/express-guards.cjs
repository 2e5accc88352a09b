// Middleware that answers before any route has run.
const express = require(process.env.EXPRESS);

const ok = (_, response) => response.end();
const refuse = (status) => (_, response) => response.sendStatus(status);
const anything = process.env.EXPRESS === "express4" ? "*" : "*rest";

const app = express();
app.use(require("cors")());
app.use("/public", ok);
app.use("/api", refuse(401));
app.get("/api/users/:name", ok);
app.put("/api/users/:id", ok);
app.use("/api/orgs/:org", express.Router().use(express.Router().get("/repos/:repo", ok).get("/", ok)));

app.all(`/staff/${anything}`, (_, response) => response.redirect("/login"));
app.get("/staff/orders/:order", ok);
app.get(`/files/${anything}`, refuse(403));
app.get("/files/:name", ok);
app.use("/shops/:shop", express().use(refuse(429)).get("/items/:item", ok));
app.use("/json", express.json());
app.post("/json/:kind", ok);
app.get("/public/:name", ok);
app.get(`/${anything}`, ok);
app.use((error, _request, response, _next) => response.sendStatus(error.status));
app.listen(process.env.PORT, "127.0.0.1");
