// Nothing that one request does may land on another's row.
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startPostgres } from "../../../support/databases.mjs";
import { fixtureApp, sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";

const REQUESTS = 300;
const CLIENTS = 30;

const plans = fc
  .sample(
    fc.record({
      ways: fc.string({ unit: fc.constantFrom(..."qped"), minLength: 3, maxLength: 3 }),
      queries: fc.nat(3),
      fail: fc.constantFrom("", "", "", "yes"),
    }),
    { seed: 12, numRuns: REQUESTS, unbiased: true },
  )
  .map((plan, n) => ({ ...plan, user: `user${n}` }));

let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres.close());

test.each(["express", "express4", "fastify", "koa", "hono", "nest-express", "nest-fastify"])(
  "%s: requests that pass through queues, pools and emitters keep their own marks",
  async (FRAMEWORK) => {
    const box = sandbox();
    const app = await box.startApp(fixtureApp("capture/interleaved.cjs"), {
      env: { FRAMEWORK, POSTGRES_URL: postgres.url },
    });
    const unsent = plans.values();
    const client = async () => {
      for (const plan of unsent) await app.send(`/orders/${plan.user}?${new URLSearchParams(plan)}`);
    };
    await Promise.all(Array.from({ length: CLIENTS }, client));

    const rows = await box.requests(REQUESTS);
    const expected = plans.map(({ user, queries, fail }) => [
      `/orders/${user}`,
      {
        endpoint: "/orders/:id",
        status: fail ? 500 : 200,
        user_id: user,
        query_count: queries,
        tags: { step0: user, step1: user, step2: user },
      },
    ]);
    expect(Object.fromEntries(rows.map((row) => [row.path, row]))).toMatchObject(
      Object.fromEntries(expected),
    );

    const messages = plans.map(({ user, fail }) => [
      `/orders/${user}`,
      [`${user} 0`, `${user} 1`, `${user} 2`, `${user} handler`, ...(fail ? [user] : [])],
    ]);
    await eventually(async () => {
      const entries = await box.sql(
        "SELECT request_id, message FROM entries WHERE kind IN ('log', 'exception') ORDER BY offset_ms",
      );
      const messagesOf = (id) =>
        entries.filter((entry) => entry.request_id === id).map(({ message }) => message);
      expect(Object.fromEntries(rows.map(({ id, path }) => [path, messagesOf(id)]))).toEqual(
        Object.fromEntries(messages),
      );
    }, 15_000);
    expect(app.stderr).toBe("");
  },
);

test("express-queue does not swap users", async () => {
  const box = sandbox();
  const app = await box.startApp(fixtureApp("capture/queued.cjs"));
  const users = ["ann", "bob", "cy", "di", "eve"];
  await Promise.all(users.map((user) => app.send(`/${user}`)));
  const rows = await box.requests(users.length);
  expect(rows.map((row) => `${row.path} ${row.user_id} ${row.tags.param}`).sort()).toEqual(
    users.map((user) => `/${user} ${user} ${user}`),
  );
});
