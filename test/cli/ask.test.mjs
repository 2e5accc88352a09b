import { beforeAll, describe, expect, test } from "vitest";
import { suiteSandbox } from "../support/sandbox.mjs";
import { seedRequests } from "../support/seed.mjs";
import { freePort } from "../support/wait.mjs";

const box = suiteSandbox({ config: { queriesDir: "questions" } });
const HOSTILE = '=1+1,"x"\n\u001b[2J\u009b\u202e';
const noon = Date.parse(`${new Date(Date.now() - 2 * 86_400_000).toISOString().slice(0, 10)}T12:00:00Z`);
const day = new Date(noon).toISOString().slice(0, 10);

beforeAll(async () => {
  await seedRequests(box, [
    { target: "/a", userId: "9007199254740993", timestamp: noon },
    { target: "/b", userId: HOSTILE, status: 500 },
    { target: "/b", userId: "it's \\ fine" },
  ]);
  box.write(
    "questions/by-user.sql",
    "\ufeff-- One user's requests.\r\n-- @param user -- Whose.\r\n-- @param min_status = 0\r\n" +
      "SELECT timestamp, path, '{not:A} -- parameter' AS note FROM requests\r\n" +
      "WHERE user_id = {user:String} AND status >= {min_status:UInt16}\r\n" +
      "AND timestamp >= {from:DateTime64(3)} AND timestamp < {to:DateTime64(3)}; -- the end\r\n",
  );
});

describe("output", () => {
  const users = "SELECT user_id FROM requests WHERE status = 500";

  test("JSON has counts as numbers and long ids as text", async () => {
    const sql =
      "SELECT count() AS n, min(user_id) AS id, toUInt64(id) AS big, [big] AS list, 0.1234567890123456 AS x FROM requests";
    expect(await box.cliRows(["sql", sql])).toEqual([
      {
        n: 3,
        id: "9007199254740993",
        big: "9007199254740993",
        list: ["9007199254740993"],
        x: 0.1234567890123456,
      },
    ]);
    expect(await box.cliRows(["sql", users])).toEqual([{ user_id: HOSTILE }]);
    expect(await box.cliRows(["sql", "SELECT 1 WHERE 0"])).toEqual([]);
  });

  test("a table lines up and holds no control code", async () => {
    expect(
      (await box.cli(["sql", "SELECT path, count() * 50 AS n FROM requests GROUP BY path ORDER BY path"]))
        .stdout,
    ).toBe("path    n\n────  ───\n/a     50\n/b    100\n");
    expect((await box.cli(["sql", users])).stdout).toContain('=1+1,"x"\\n\\u001b[2J\\u009b\\u202e\n');
  });

  test("CSV quotes its cells and starts no formula", async () => {
    const { stdout } = await box.cli([
      "sql",
      "SELECT user_id, -1 AS n FROM requests WHERE status = 500",
      "--format",
      "csv",
    ]);
    expect(stdout).toBe(`user_id,n\n"'=1+1,""x""\n\u001b[2J\u009b\u202e",-1\n`);
  });
});

test.each([
  "INSERT INTO request_rows (nonce) VALUES (1)",
  "/* hidden */ TRUNCATE TABLE request_rows",
  "/* hidden */ INSERT INTO FUNCTION file('out.csv') SELECT 1",
  "SELECT 1 SETTINGS readonly = 0",
])("sql refuses %s", async (statement) => {
  expect((await box.cli(["sql", statement])).code).toBe(1);
  await box.requests(3);
});

describe("a user's own query", () => {
  const paths = async (...args) => (await box.cliRows(["query", "by-user", ...args])).map(({ path }) => path);

  test("is listed beside the built-in ones, with its parameters in --help", async () => {
    const listed = await box.cliRows(["query"]);
    expect(listed).toContainEqual({ name: "by-user", description: "One user's requests." });
    expect(listed.map(({ name }) => name)).toContain("endpoints");
    expect((await box.cli(["query", "by-user", "--help"])).stdout).toMatch(
      /--user <String> +Whose\. \(required\)/,
    );
  });

  test("has its parameters bound, not pasted", async () => {
    expect(await paths("--user", "it's \\ fine")).toEqual(["/b"]);
    expect(await paths(`--user=${HOSTILE}`, "--min-status", "500")).toEqual(["/b"]);
    expect(await paths("--user", "' OR 1 = 1 --")).toEqual([]);
  });

  test("takes a range, on the clock of a zone", async () => {
    const user = ["--user", "9007199254740993"];
    expect(await paths(...user)).toEqual([]);
    expect(await paths(...user, "--since", "4d")).toEqual(["/a"]);
    const inTehran = (from, to) =>
      box.cliRows([
        "query",
        "by-user",
        ...user,
        "--tz",
        "Asia/Tehran",
        "--from",
        `${day}T${from}`,
        "--to",
        `${day} ${to}`,
      ]);
    expect(await inTehran("15:30", "15:31")).toMatchObject([{ timestamp: `${day}T15:30:00.000+03:30` }]);
    expect(await inTehran("12:00", "15:30")).toEqual([]);
  });
});

test.each([
  [["query", "endpoint"], 'there is no saved query "endpoint". Did you mean "endpoints"?'],
  [["query", "endpoints", "--limt", "3"], 'no parameter "limt". Did you mean "limit"?'],
  [["query", "endpoints", "--limit", "-1"], '"limit": expected a whole number'],
  [["query", "endpoints", "--limit"], "--limit needs a value"],
  [["query", "endpoints", "--since", "yesterday"], '"since": expected a duration'],
  [["query", "endpoints", "--from", "2026-02-30"], '"from": expected a time'],
  [["query", "endpoints", "--from", "2026-02-02", "--to", "2026-02-01"], "must be before"],
  [["query", "endpoints", "--tz", "Mars/Base"], 'unknown time zone "Mars/Base"'],
  [["query", "endpoints", "--format", "xml"], "table, json, csv"],
  [["query", "by-user"], 'needs the parameter "user"'],
  [["query", "request", "--id", "7"], "reqhouse: a request id is 32 hexadecimal digits\n"],
  [["sql"], "missing required argument"],
])("%j is wrong usage", async (args, message) => {
  const { code, stdout, stderr } = await box.cli(args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr.trim().split("\n")).toHaveLength(1);
});

test("a wrong URL, password or statement gets one line without the password", async () => {
  const cases = [
    [box.url.replace(/:\w+@/, ":hunter2@"), 1, "refused the user name or password"],
    [`http://me:hunter2@127.0.0.1:${await freePort()}/db`, 1, "cannot reach ClickHouse at http://127.0.0.1"],
    ["clickhouse://me:hunter2@127.0.0.1", 2, "REQHOUSE_CLICKHOUSE_URL"],
    [box.url, 1, "no_such_column"],
  ];
  for (const [url, code, message] of cases) {
    const result = await box.cli(["sql", "SELECT no_such_column FROM requests"], {
      env: { REQHOUSE_CLICKHOUSE_URL: url },
    });
    expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(/^reqhouse: .*\n$/) });
    expect(result.stderr).toContain(message);
    expect(result.stderr).not.toContain("hunter2");
  }
});

test("every command has --help", async () => {
  const { stdout } = await box.cli(["--help"]);
  const commands = [...stdout.split("Commands:")[1].matchAll(/^ {2}([a-z]+) /gm)]
    .map(([, name]) => name)
    .filter((name) => name !== "help");
  expect(commands).toHaveLength(15);
  for (const name of commands) {
    expect(await box.cli([name, "--help"])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Usage: reqhouse ${name}`),
    });
  }
});
