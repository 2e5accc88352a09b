// An Express site that signs users in, tracks events and counts visits.
const express = require("express");
const { createClient, identify, track, visit } = require("reqhouse");

const { visits } = createClient({ cache: "1h" });
const app = express();

app.use((request, _response, next) => {
  setImmediate(() => {
    if (request.query.as) request.user = { id: request.query.as };
    next();
  });
});

app.get("/public", (_request, response) => response.set("cache-control", "public, max-age=60").send("ok"));
app.get("/own-cookie", (_request, response) => response.cookie("theme", "dark").send("ok"));

app.get(["/signup", "/beacon"], (request, response) => {
  track("signup", { plan: "pro", seats: 3, link: request.query.link });
  response.send("ok");
});

app.get("/wrong-calls", async (_request, response) => {
  track(undefined);
  track("fine", null);
  response.json(
    await Promise.all([visit("post"), visit("post", 2 ** 53), visit("post", 1, { by: "nobody" })]),
  );
});

app.get("/quick/:id", (request, response) => {
  for (let left = Number(request.query.times ?? 1); left > 0; left--)
    visit("post", request.params.id, { by: request.query.by, fields: { via: "quick" } });
  response.send("ok");
});

app.get("/awaited/:id", async (request, response) => {
  const post = { type: "post", id: request.params.id };
  const before = await visits.total(post);
  const isStored = await visit(post.type, post.id, { fields: request.query });
  response.json({ before, isStored, total: await visits.total(post), unique: await visits.unique(post) });
});

app.get("/reset-then-visit/:id", async (request, response) => {
  visit("post", request.params.id, { fields: { when: "before" } });
  await visits.reset({ type: "post", id: request.params.id });
  visit("post", request.params.id, { fields: { when: "after" } });
  response.send("ok");
});

app.get("/log", (request, response) => {
  console.log(`from ${request.get("x-forwarded-for")}, not 203.0.113.77`);
  response.send("ok");
});

app.get("/identified", (_request, response) => {
  identify("named");
  response.send("ok");
});

let held;
app.get("/hold", (_request, response) => {
  visit("post", "held").catch(() => {});
  held = response;
});
app.get("/is-held", (_request, response) => response.json(held !== undefined));
app.get("/release", (_request, response) => response.json(Boolean(held.send("ok"))));

app.get("/only-visit", async (_request, response) => response.json(await visit("post", 1)));

app.use((request, response) => response.status(Number(request.query.status ?? 200)).send("ok"));
app.listen(process.env.PORT, "127.0.0.1");
