import { expect, onTestFinished, test } from "vitest";
import { compareStack } from "../support/compare.mjs";
import { startPostgres } from "../support/databases.mjs";
import { nextStack } from "./next.mjs";
import { stackSandbox } from "./stack.mjs";

// Next.js fails a prerender that reads the clock, whoever reads it.
test("with cacheComponents, a page that is generated on demand runs its query", async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.close);
  const { answers, rows } = await compareStack(stackSandbox("next-cache-components"), {
    ...nextStack(),
    env: { DATABASE_URL: postgres.url },
    requests: ["/products/1", "/products/2", "/products/3"],
  });
  expect(answers).toMatchObject(
    [1, 2, 3].map((id) => ({ status: 200, body: expect.stringContaining(`<h1>product ${id}</h1>`) })),
  );
  for (const row of rows) {
    expect(row).toMatchObject({ status: 200, route: "/products/[id]" });
    expect(row.query_count).toBeGreaterThan(0);
  }
});
