import { expect, test } from "vitest";
import { holdingProcess } from "../../../../dist/schema/engine/connection.js";
import { countOf, expectRollupsToAgree } from "../../../support/rollups.mjs";
import { CLI, sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";
import { combined, DAY, fileOf, numbered, START } from "./logs.mjs";

const aged = (days) => fileOf(days.map((day) => combined({ time: START - day * DAY })));

test("old lines are counted aloud, and --retention 100y keeps a log of twelve years", async () => {
  const box = sandbox();
  const file = box.write("years.log", aged(Array.from({ length: 144 }, (_, month) => (143 - month) * 31)));
  const { stderr } = await box.cli(["import", file]);
  expect(stderr).toContain(
    "143 lines are older than the retention and left out; --retention 100y keeps them",
  );
  expect(await countOf(box, "requests")).toBe(1);
  expect(await box.cliRows(["import", "--retention", "100y", file])).toMatchObject([
    { imported: 143, already_imported: 1, too_old: 0 },
  ]);
  expect(await countOf(box, "requests")).toBe(144);
  await expectRollupsToAgree(box);
});

test("import lengthens the retention of one service, and never shortens it", async () => {
  const box = sandbox({ config: { retention: "60d" } });
  const file = box.write("a.log", aged([80, 50, 10, 0]));
  expect(await box.cliRows(["import", file])).toMatchObject([{ imported: 3, too_old: 1 }]);
  expect(await box.cliRows(["import", "--service", "other", file])).toMatchObject([
    { imported: 2, too_old: 2 },
  ]);
  expect((await box.cli(["import", "--retention", "1y", file])).stderr).toContain(
    'The config names a shorter "retention"',
  );
  expect((await box.cli(["import", "--retention", "5d", file])).stderr).toContain("never shortens");
  expect(await box.cliRows(["import", file])).toMatchObject([{ already_imported: 4 }]);
  expect(await countOf(box, "requests WHERE service = 'test-app'")).toBe(4);
});

test("lines that have expired come back without counting twice in the rollups", async () => {
  const box = sandbox();
  const file = box.write("a.log", aged([20, 20, 10, 0]));
  await box.cliRows(["import", file]);
  box.configure({ retention: "5d" });
  expect((await box.cli(["migrate"])).code).toBe(0);
  await holdingProcess(box.store.alter("OPTIMIZE TABLE request_rows FINAL"));
  expect(await countOf(box, "request_rows")).toBe(1);
  expect(await box.cliRows(["import", "--retention", "100y", file])).toMatchObject([
    { imported: 3, already_imported: 1 },
  ]);
  expect(await countOf(box, "requests")).toBe(4);
  await expectRollupsToAgree(box);
});

test("a killed run, then three at once on copies of different lengths, count each line once", async () => {
  const box = sandbox({
    config: { labels: [{ match: "^/articles/(\\d+)", label: "article", visit: "article" }] },
  });
  const files = [
    [0, 32_000],
    [0, 27_000],
    [4000, 32_000],
  ].map((range, at) => box.write(`${at}.log`, fileOf(numbered(...range))));
  const killed = box.spawn(process.execPath, [CLI, "import", files[0]]);
  await eventually(async () => (await countOf(box, "request_rows")) > 0);
  await killed.stop("SIGKILL");
  await Promise.all(files.map((file) => box.cliRows(["import", file])));
  expect([await countOf(box, "requests"), await countOf(box, "visits")]).toEqual([32_000, 32_000]);
  await expectRollupsToAgree(box);
});

test("a log four times the size of the heap is imported", async () => {
  const box = sandbox({ config: { ignore: ["/padding"] } });
  const padding = combined({ path: "/padding", agent: "x".repeat(4000) });
  const block = (at) => fileOf([...numbered(at, at + 1), ...Array(250).fill(padding)]);
  const file = box.write(
    "big.log",
    Buffer.concat(Array.from({ length: 200 }, (_, at) => Buffer.from(block(at)))),
  );
  const summary = await box.cliRows(["import", file], { env: { NODE_OPTIONS: "--max-old-space-size=48" } });
  expect(summary).toMatchObject([{ imported: 200, ignored: 50_000 }]);
});
