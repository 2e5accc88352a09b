// GET /name?n=3 runs routes.name({ n: 3 }) and answers with what it gives, as JSON.
const { createServer } = require("node:http");

exports.serve = (routes) =>
  createServer(async (request, response) => {
    const url = new URL(request.url, "http://app");
    const query = Object.fromEntries(url.searchParams);
    try {
      const result = await routes[url.pathname.slice(1)]({ ...query, n: Number(query.n ?? 1) }, response);
      response.end(JSON.stringify(result ?? null));
    } catch (error) {
      response.statusCode = 500;
      response.end(JSON.stringify(error.code ?? error.name));
    }
  }).listen(process.env.PORT, "127.0.0.1");

/** Runs `step` n times, one after the other. */
exports.times = async (n, step) => {
  for (let index = 0; index < n; index++) await step(index);
};

/** The same with callbacks alone, so that no promise carries the request from one step to the next. */
exports.chain = (n, step) =>
  new Promise((resolve, reject) => {
    const next = (left) => (left ? step((error) => (error ? reject(error) : next(left - 1))) : resolve());
    next(n);
  });

exports.SECRET = "planted-7f3a9";
