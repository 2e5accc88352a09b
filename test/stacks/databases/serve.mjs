// GET /LAYER/ACTION works on the table `users` through one way of reaching a database.
import express from "express";
import { SECRET } from "./values.mjs";

const times = async (n, step) => {
  for (let id = 1; id <= n; id++) await step(id);
};

/**
 * A layer has `find(id)`, `add(id, email)` and `missing(value)`, which run one statement each, and may have actions of
 * its own. Its pool has one connection, which was in use before the server listens.
 */
export async function serve(layers) {
  for (const layer of Object.values(layers)) await layer.find(1);
  const app = express();
  const get = (action, work) =>
    app.get(`/:layer/${action}`, async ({ params, query }, response) => {
      const result = await work(layers[params.layer], Number(query.n ?? 1), params);
      response.json(result ?? null);
    });
  get("find", (layer, n) => times(n, (id) => layer.find(id)));
  get("missing", (layer) => layer.missing(SECRET));
  get("duplicate", (layer) => layer.add(100, SECRET));
  get(":action", async (layer, n, { action }) => void (await layer[action](n)));
  app.use((error, _request, response, _next) => {
    console.error(error);
    response.status(500).json(error.name);
  });
  app.listen(process.env.PORT, "127.0.0.1");
}
