import { Agent } from "node:http";
import { beforeAll, expect, test } from "vitest";
import { BROWSER } from "../../support/http.mjs";
import { fixtureApp, suiteSandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";

const REQUESTS = 600;
const box = suiteSandbox({ config: { bodies: {} } });
let bare;
let recorded;
let sent = 0;

beforeAll(async () => {
  const start = (NODE_OPTIONS) => box.startApp(fixtureApp("harm/outliving.cjs"), { env: { NODE_OPTIONS } });
  [bare, recorded] = await Promise.all([
    start("--expose-gc"),
    start("--expose-gc --require reqhouse/register"),
  ]);
});

function post(app, agent, kind, n) {
  const random = (name) => `${name}${n}`.padEnd(40, "x");
  return app.send(`/${kind}/${n}?token=${random("t")}&fail=${n % 10 ? "" : 1}`, {
    method: "POST",
    agent,
    headers: {
      "content-type": "application/json",
      "user-agent": BROWSER,
      authorization: `Bearer ${random("b").repeat(20)}`,
      cookie: `session=${random("c")}; theme=dark`,
    },
    body: JSON.stringify({ password: random("p"), text: "x".repeat(20_000) }),
  });
}

/** What the heap loses when the app drops the things that it kept. Caches that filled meanwhile do not count. */
async function bytesPerRequest(app, kind) {
  const agent = new Agent({ keepAlive: true, maxSockets: 4 });
  await Promise.all(Array.from({ length: REQUESTS }, (_, n) => post(app, agent, kind, n)));
  agent.destroy();
  if (app === recorded) {
    sent += REQUESTS;
    await eventually(async () => {
      const [{ listed }] = await box.sql("SELECT sum(requests) AS listed FROM batches");
      return listed >= sent;
    });
  }
  const heap = async () => Number((await app.send("/heap")).text);
  const holding = await heap();
  await app.send("/forget");
  if (app === recorded) sent += 3;
  return (holding - (await heap())) / REQUESTS;
}

test.each(["timer", "promise", "callback"])(
  "a %s that outlives its request holds under 1 KB",
  async (kind) => {
    const ours = (await bytesPerRequest(recorded, kind)) - (await bytesPerRequest(bare, kind));
    expect(ours).toBeGreaterThan(0);
    expect(ours).toBeLessThan(1024);
    expect(recorded.stderr).toBe("");
  },
);
