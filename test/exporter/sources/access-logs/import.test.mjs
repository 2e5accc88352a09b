import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { BROWSER } from "../../../support/http.mjs";
import { countOf, expectRollupsToAgree } from "../../../support/rollups.mjs";
import { CLI, sandbox, suiteSandbox } from "../../../support/sandbox.mjs";
import { seedRequests } from "../../../support/seed.mjs";
import { combined, common, fileOf, numbered, START } from "./logs.mjs";

const box = suiteSandbox({
  config: {
    ignore: ["/health"],
    labels: [{ match: "^/articles/(\\d+)", label: "article", visit: "article" }],
  },
});
const SAMPLES = join(import.meta.dirname, "samples");

const importing = (service, ...args) => box.cliRows(["import", "--service", service, ...args]);
const rowsOf = (service, columns) =>
  box.sql(`SELECT ${columns} FROM requests WHERE service = {service:String} ORDER BY ALL`, { service });

test("finds the format of what nginx, Apache and Caddy really write", async () => {
  const files = readdirSync(SAMPLES).map((name) => join(SAMPLES, name));
  const { code, stdout, stderr } = await box.cli([
    "import",
    "--service",
    "real",
    "--retention",
    "100y",
    "--format",
    "json",
    ...files,
  ]);
  expect(code, stderr).toBe(0);
  expect(
    JSON.parse(stdout).map(({ format, imported, unreadable }) => [format, imported, unreadable]),
  ).toEqual([
    ["common", 4, 0],
    ["combined", 4, 0],
    ["combined", 4, 0],
    ["combined", 4, 0],
    ["caddy", 3, 0],
  ]);
  expect(stderr).toMatch(/apache-vhost-timed.log: .*microseconds.*--duration-unit/);
  expect(await rowsOf("real", "DISTINCT toString(toStartOfSecond(timestamp)) AS time, source")).toEqual([
    { time: "2026-12-18 20:28:47.000", source: "import" },
  ]);
  const rows = await rowsOf("real", "path, host, duration_ms, query, user_agent, referrer, ip");
  const agent = 'say "hi" \\ é';
  expect(rows.filter(({ path }) => path === "/café")).toMatchObject([
    { host: "", duration_ms: null, query: 'q="x"', user_agent: "" },
    { host: "", duration_ms: null, query: 'q="x"', user_agent: agent },
    { host: "shop.example", duration_ms: 0, query: 'q="x"', user_agent: agent },
    { host: "shop.example", duration_ms: 0.105, query: 'q="x"', user_agent: agent },
    { host: "shop.example", duration_ms: 0.185, query: 'q="x"', user_agent: agent },
  ]);
  expect(rows.filter(({ ip }) => ip === "203.0.113.9")).toHaveLength(2);
  const referrers = rows.filter(({ user_agent }) => user_agent === BROWSER).map(({ referrer }) => referrer);
  expect(referrers).toEqual(Array(4).fill("https://news.example/a?token=[REDACTED]"));
});

test("stdin goes through the map, and unknown durations stay out of latency", async () => {
  const lines = [
    `${combined({ path: "/articles/7?utm_source=mail" })} 0.600`,
    combined({ path: "/articles/8" }),
    combined({ path: "/health" }),
  ];
  const summary = await box.cliRows(["import"], { input: gzipSync(fileOf(lines)) });
  expect(summary).toEqual([
    {
      file: "stdin",
      format: "combined",
      lines: 3,
      imported: 2,
      already_imported: 0,
      ignored: 1,
      too_old: 0,
      unreadable: 0,
    },
  ]);
  expect(await rowsOf("test-app", "captures, label, traits, duration_tags, duration_ms, browser")).toEqual([
    {
      captures: ["7"],
      label: "article",
      traits: { utm_source: "mail" },
      duration_tags: ["slow"],
      duration_ms: 600,
      browser: "Chrome",
    },
    {
      captures: ["8"],
      label: "article",
      traits: {},
      duration_tags: [],
      duration_ms: null,
      browser: "Chrome",
    },
  ]);
  const endpoints = await box.cliRows(["query", "endpoints", "--since", "7d", "--service", "test-app"]);
  expect(endpoints).toMatchObject([{ requests: 2, p50_ms: 600 }]);
});

describe("a copy adds only what is new", () => {
  test("the same, grown, rotated, packed and overlapping", async () => {
    const twin = combined({ time: START + 5000, path: "/articles/5" });
    const log = [...numbered(0, 6), twin, twin, ...numbered(6, 20)];
    const added = async (content) =>
      (await importing("copies", box.write("access.log", content)))[0].imported;
    expect(await added(fileOf(log.slice(0, 7)))).toBe(7);
    expect(await added(fileOf(log.slice(0, 7)))).toBe(0);
    expect(await added(fileOf(log))).toBe(15);
    expect(await added(gzipSync(fileOf(log)))).toBe(0);
    expect(await added(fileOf(numbered(15, 25)))).toBe(5);
    expect(await countOf(box, "requests WHERE service = 'copies'")).toBe(27);
    expect(await countOf(box, "visit_rows WHERE service = 'copies'")).toBe(27);
    await expectRollupsToAgree(box);
  });

  test("files as people have them hold the same requests as a clean one", async () => {
    const text = fileOf([combined({ path: "/café", agent: 'Müller \\"1\\"' }), ...numbered(1, 3)]);
    const variants = {
      latin1: Buffer.from(text, "latin1"),
      clean: text,
      windows: `\ufeff${text.replaceAll("\n", "\r\n")}`,
      utf16: Buffer.from(`\ufeff${text}`, "utf16le"),
      blank: `\n${text.replaceAll("\n", "\n \n")}`,
      unended: text.trimEnd(),
      cut: text + numbered(3, 4)[0].slice(0, -40),
    };
    const summary = await importing(
      "variants",
      ...Object.entries(variants).map(([name, bytes]) => box.write(name, bytes)),
    );
    expect(summary.map((file) => [file.imported, file.already_imported])).toEqual([
      [3, 0],
      ...Array(6).fill([0, 3]),
    ]);
    expect((await rowsOf("variants", "path, user_agent")).at(-1)).toEqual({
      path: "/café",
      user_agent: 'Müller "1"',
    });
  });

  test("identical lines on both sides of a rotation, or of two servers, are two requests", async () => {
    const twin = combined({ time: START + 3000 });
    const files = [
      box.write("a.log", fileOf([twin, ...numbered(4, 6)])),
      box.write("a.log.1", fileOf([...numbered(0, 3), twin])),
    ];
    await importing("rotation", ...files);
    await importing("rotation", ...files, box.write("a.copy", fileOf([twin, ...numbered(4, 6)])));
    expect(await countOf(box, "requests WHERE service = 'rotation'")).toBe(7);
    expect(await importing("rotation", "--hostname", "web2", files[0])).toMatchObject([{ imported: 3 }]);
  });

  test("a last line that was cut is one request once it is whole, in either order", async () => {
    const whole = fileOf([common({ path: "/first" }), common({ path: "/second", bytes: 5120 })]);
    const [cutFile, wholeFile] = [box.write("cut.log", whole.slice(0, -3)), box.write("whole.log", whole)];
    for (const [service, files] of [
      ["cut-first", [cutFile, wholeFile, cutFile, wholeFile]],
      ["cut-last", [wholeFile, cutFile]],
    ]) {
      for (const file of files) await importing(service, file);
      expect(await rowsOf(service, "path, toUInt32(response_bytes) AS bytes")).toEqual([
        { path: "/first", bytes: 5120 },
        { path: "/second", bytes: 5120 },
      ]);
    }
    // A line that had its line break was whole, so a longer one is another request.
    expect(
      await importing("cut-last", box.write("next.log", fileOf([common({ path: "/first", bytes: 51_200 })]))),
    ).toMatchObject([{ imported: 1 }]);
    await expectRollupsToAgree(box);
  });
});

describe("our own JSON Lines", () => {
  test("entries are read as pushed ones are, and the wrong ones named", async () => {
    const entry = {
      timestamp: START,
      method: "post",
      url: "https://shop.example/articles/é?token=abc",
      status: 201,
    };
    const lines = [
      { ...entry, service: "entries", duration_ms: 12.5, user_id: 7, tags: { plan: "pro" }, ip: "192.0.2.1" },
      { ...entry, service: "entries", timestamp: undefined },
      { ...entry, service: "entries", staus: 200 },
    ];
    const { stdout, stderr } = await box.cli(["import", "--format", "json"], {
      input: fileOf(lines.map((line) => JSON.stringify(line))),
    });
    expect(JSON.parse(stdout)).toMatchObject([{ format: "jsonl", imported: 1, unreadable: 2 }]);
    expect(stderr).toMatch(/line 2: "timestamp" is missing\n {2}line 3: unknown key "staus"/);
    expect(await box.requests(1, "service = 'entries'")).toMatchObject([
      {
        method: "POST",
        host: "shop.example",
        path: "/articles/é",
        query: "token=[REDACTED]",
        duration_ms: 12.5,
        user_id: "7",
        tags: { plan: "pro" },
        ip: "192.0.2.1",
      },
    ]);
    await importing("unnamed", box.write("unnamed.jsonl", JSON.stringify(entry)));
    expect(await rowsOf("unnamed", "status, duration_ms")).toEqual([{ status: 201, duration_ms: null }]);
  });

  test("exported rows move to another database, and add nothing to their own", async () => {
    const requests = [
      { target: "/users/7?a=é", route: "/users/:id", params: { id: "7" }, responseBytes: 9 },
      { longLived: true },
    ];
    await seedRequests(
      box,
      requests.map((request, at) => ({ ...request, service: "export", timestamp: START + at })),
    );
    const rows = await box.requests(2, "service = 'export'");
    const { stdout } = await box.cli([
      "sql",
      "SELECT * FROM requests WHERE service = 'export'",
      "--format",
      "json",
    ]);
    expect(await box.cliRows(["import"], { input: stdout })).toMatchObject([
      { already_imported: 2, unreadable: 0 },
    ]);
    const other = sandbox();
    await other.cliRows(["import"], { input: fileOf([...rows, ...rows].map((row) => JSON.stringify(row))) });
    expect(await other.requests(2)).toMatchObject(rows.map(({ source, visitor, visitor_id, ...row }) => row));
    await expectRollupsToAgree(other);
  });
});

describe("bad input", () => {
  test("unreadable lines are counted, and the first few named by line number", async () => {
    const [first, second, third] = numbered(0, 3);
    const lines = [first, "", "junk", "x".repeat(3 * 2 ** 20), ...Array(5).fill("{"), second];
    const file = box.write("junk.log", fileOf(lines) + third.slice(0, -2));
    const { code, stdout, stderr } = await box.cli(["import", "--service", "junk", "--format", "json", file]);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, [{ lines: 10, imported: 2, unreadable: 8 }]]);
    expect(stderr).toContain(
      "8 unreadable lines\n  line 3: not an access log line\n  line 4: longer than the limit of 1 MiB\n",
    );
    expect(stderr).toContain("  line 7: not valid JSON\n  and 3 more");
  });

  test("a file in no known format, or a missing one, is refused before any is imported", async () => {
    const good = box.write("good.log", fileOf(numbered(0, 2)));
    for (const [file, message] of [
      [box.write("notes.csv", "a,b\n1,2\n"), "notes.csv is in no known format"],
      ["gone.log", "cannot read gone.log"],
    ]) {
      const { code, stderr } = await box.cli(["import", "--service", "refused", good, file]);
      expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    }
    expect(await countOf(box, "requests WHERE service = 'refused'")).toBe(0);
    expect((await box.cli(["import", "--retention", "forever", good])).code).toBe(2);
    expect(await importing("refused", box.write("empty.log", ""))).toMatchObject([{ lines: 0 }]);
  });

  test("a first line over the limit is refused without waiting for its end", async () => {
    const child = spawn(process.execPath, [CLI, "import", "-"], { cwd: box.cwd, env: box.env });
    onTestFinished(() => child.kill());
    child.stdin.on("error", () => {}).write("x".repeat(2 ** 21));
    const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
    expect([code, stderr.join("")]).toEqual([
      1,
      expect.stringContaining("line 1: longer than the limit of 1 MiB"),
    ]);
  });

  test("a damaged archive fails by name and keeps the lines before the damage", async () => {
    const packed = gzipSync(fileOf(numbered(0, 3000)));
    const { code, stderr } = await box.cli([
      "import",
      "--service",
      "damaged",
      box.write("cut.gz", packed.subarray(0, -2000)),
    ]);
    expect([code, stderr]).toEqual([1, expect.stringContaining("cannot read")]);
    expect(await countOf(box, "requests WHERE service = 'damaged'")).toBeGreaterThan(1000);
    await importing("damaged", box.write("whole.gz", packed));
    expect(await countOf(box, "requests WHERE service = 'damaged'")).toBe(3000);
    await expectRollupsToAgree(box);
  });
});

test("a terminal gets a progress bar", async () => {
  const asTerminal = box.write("terminal.cjs", "process.stderr.isTTY = true;");
  const file = box.write("bar.log", fileOf(numbered(0, 2)));
  const { stderr } = await box.cli(["import", "--service", "bar", file], {
    env: { NODE_OPTIONS: `--require ${asTerminal}` },
  });
  expect(stderr).toMatch(/\r█+ 100%/);
});
