import { inspect } from "node:util";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startMariadb, startPostgres } from "../../support/databases.mjs";
import { fixtureApp, suiteSandbox } from "../../support/sandbox.mjs";
import { check, mapping, masked, sent } from "./marked.mjs";

const { rows, line } = mapping();
const FRAME = "\n    at run (/app/db.js:12:3)";

describe("messages", () => {
  test.each([
    "Key (lower(email), org)=(«ann (a), 7») already exists.",
    'Key (user_id)=(«42») is not present in table "users".',
    "Key (during)=(«[1,5)») conflicts with existing key (during)=(«[2,3)»).",
    "Failing row contains («1, ann, null»).",
    'invalid input syntax for type uuid: "«a"b»"',
    'invalid input value for enum mood: "«glum»"',
    'value "«99999999999»" is out of range for type integer',
    'JSON data, line 1: «{"a": horse...»',
    `syntax error at or near "«'horse'»"`,
    "Duplicate entry '«o'brien-7»' for key 'users.email'",
    "Incorrect integer value: '«horse»' for column `shop`.`users`.`age` at row 1",
    "the right syntax to use near '«se', 77)»' at line 1",
    "insert into `users` (`age`, `note`) values («77», '«it\\'s - a horse»') - Unknown column 'note' in 'field list'",
    `update "a" set "n" = n - m where "b" = '«C:\\»' and c = $1 and d = «$x$it's$x$» - column "n" does not exist`,
    'Failed query: select "a" from "b" where "c" = $1 limit «5»\nparams: «ann,it\'s\n{"a":1}»',
    `Executing (default): SELECT "id" FROM "users" WHERE "name" = '«ann»';`,
    `query failed: INSERT INTO "user"("name") VALUES ($1) «-- PARAMETERS: ["ann"]»`,
    'Could not find any entity of type "User" matching: {\n    "where": {\n        "name": "«ann»",\n        "id": «7»\n    }\n}',
    '\nInvalid `prisma.user.create()` invocation:\n\n{\n  data: {\n    name: "«ann»",\n    age: «77»,\n+   email: String\n  }\n}\n\nArgument `email` is missing.',
    "Invalid `prisma.$queryRaw()` invocation:\n\n\nRaw query failed. Code: `23505`. Message: `Key (name)=(«ann») already exists.`",
    `SQLITE_ERROR: unrecognized token: "«'horse»"`,
    `near "«'horse'»": syntax error`,
    'E11000 duplicate key error collection: shop.users index: name_1 dup key: { name: «"ann"» }',
    'Cast to ObjectId failed for value «"horse"» (type string) at path "_id" for model "User"',
    'date/time field value out of range: "«2020-44-44»"',
    'malformed array literal: "«horse»"',
    'invalid value "«hors»" for "YYYY"',
    'time zone "«horse»" not recognized',
    "unnamed portal parameter $1 = «'horse'»",
    "Truncated incorrect DECIMAL value: '«horse»'",
    "The duplicate key value is («ann»).",
    "call add_user('«ann»', «7») - Query was empty",
    "SELECT id FROM users WHERE age > «7» took 12 ms",
    'syntax error at or near "FORM"',
    'duplicate key value violates unique constraint "users_email_key"',
    "SQLITE_CONSTRAINT: UNIQUE constraint failed: users.email",
    "Please select a plan from 3 options, or update your card to 'Visa'",
    `Unexpected token "x" with { params: [ 1 ], value: 'a' }`,
  ])("%s", (marked) => {
    const forms = [
      (message) => message,
      (message) => `Error: ${message}${FRAME}`,
      (message) => JSON.stringify({ err: { message, stack: message + FRAME }, order: 7 }),
      (message) => JSON.stringify({ line: JSON.stringify({ message }) }),
    ];
    for (const form of forms) {
      expect(line(form(sent(marked)))).toBe(form(masked(marked)));
      expect(line(form(masked(marked)))).toBe(form(masked(marked)));
    }
  });

  test.each([
    "QueryFailedError: no\n    at a (b.js:1:2) {\n  query: 'SELECT 1',\n  parameters: «[ 'ann', [ 7 ] ]»,\n  code: '23505'\n}",
    "MongoServerError: no {\n  code: 11000,\n  keyPattern: { name: 1 },\n  keyValue: «{ name: 'ann' }»\n}",
    "<pre>Error: Duplicate entry &#39;«ann»&#39; for key &#39;name&#39;</pre>",
    'invalid input syntax for type json: "«{"a":"cut sh…»',
  ])("%s", (marked) => expect(line(sent(marked))).toBe(masked(marked)));

  test("no value is left of any error, however it is printed, and its code is", () => {
    const value = fc
      .array(fc.constantFrom(..."'\"`\\\n(){}[],;: -é$?", " - a b", "--"), { maxLength: 8 })
      .map((parts) => `zq${parts.join("zq")}zq`);
    const mysql = (text) => `'${text.replace(/['"\\]/g, "\\$&").replaceAll("\n", "\\n")}'`;
    const errors = [
      (text) => [`Failed query: insert into "a" values ($1)\nparams: ${text}`, { params: [text] }],
      (text) => ["duplicate key", { detail: `Key (a)=(${text}) already exists.`, fields: { a: text } }],
      (text) => [`invalid input syntax for type integer: "${text}"`, {}],
      (text) => [`insert into \`a\` values (${mysql(text)}) - Duplicate entry '${text}' for key 'a'`, {}],
      (text) => ["no", { sqlState: "1", sql: `do f(${mysql(text)}, ${mysql(text)})` }],
      (text) => ["no", { query: `update "a" set b = '${text.replaceAll("'", "''")}'` }],
    ];
    const printers = [
      inspect,
      (error) => inspect({ error }),
      (error) => JSON.stringify({ stack: error.stack, ...error }),
    ];
    check(value, fc.constantFrom(...errors), fc.constantFrom(...printers), (text, make, print) => {
      const [message, fields] = make(text);
      const stored = line(
        print(
          Object.assign(new Error(message), { stack: `Error: ${message}${FRAME}`, ...fields, code: "E42" }),
        ),
      );
      expect(stored).not.toContain("zq");
      expect(stored).toMatch(/db\.js:12:3.*E42/s);
    });
  });

  test("a value in an error stays in the path and as the user's id", () => {
    const message = "Key (name)=(annabel) already exists.";
    const { request } = rows({ target: "/users/annabel", userId: "annabel" }, [{ name: "error", message }]);
    expect(request).toMatchObject({ path: "/users/annabel", user_id: "annabel" });
  });

  test("recorders.queries.values keeps them, but for those that are secrets by name or shape", () => {
    const marked = `Failing row contains (ann, «${"4242".repeat(4)}»).`;
    expect(mapping({ recorders: { queries: { values: true } } }).line(sent(marked))).toBe(masked(marked));
  });

  // At this size, work that grew with the square of the length would take minutes.
  test.each([
    ...[
      "Key (a)=(",
      "Key (a)=(b) already exists ",
      "Duplicate entry '' for key ",
      'at or near "',
      "Failed query: ",
    ],
    ...[
      "select * from a - b c ",
      "select a ",
      "update a ",
      ": '",
      ': "a" b',
      "params: [",
      "value: a(",
      "value: '",
      "\\",
    ],
    ...["a()` invocation:\nAb c", "' +\n'", "''", "select * /*", "\n    at ", 'near "1', ": \"' "],
  ])("256 KB of %j is cleaned", (unit) => {
    const text = `Duplicate entry 'ann' for key ${unit.repeat(2 ** 18 / unit.length)}`;
    expect(line(text)).toMatch(/^Duplicate entry '\[REDACTED\]'/);
  });
});

describe("real servers", () => {
  const box = suiteSandbox();
  let servers = [];
  let app;
  beforeAll(async () => {
    servers = await Promise.all([startPostgres(), startMariadb()]);
    const env = { POSTGRES_URL: servers[0].url, MYSQL_URL: servers[1].url };
    app = await box.startApp(fixtureApp("diagnostics/database-errors.cjs"), { env });
  });
  afterAll(() => Promise.all(servers.map((server) => server.close())));

  const HELPFUL = {
    postgres: {
      duplicate: "people_email_key",
      check: "people_age_check",
      type: "for type integer",
      syntax: "syntax error",
    },
    mysql: {
      duplicate: "for key 'email'",
      check: "people.age",
      type: "Incorrect integer value",
      syntax: "SQL syntax",
    },
  };
  const cases = Object.entries(HELPFUL).flatMap(([server, failures]) =>
    ["driver", "drizzle", "knex", "sequelize"].flatMap((library) =>
      Object.entries(failures).map(([failure, helpful]) => [`/${server}/${library}/${failure}`, helpful]),
    ),
  );

  test("no value is stored of errors that are thrown, captured, wrapped or logged", async () => {
    for (const [path] of cases) await app.send(path);
    await box.requests(cases.length);
    const entries = await box.sql(
      `SELECT path, kind, concat(message, ' ', arrayStringConcat(mapValues(data), ' ')) AS text
       FROM entries JOIN requests USING (timestamp, nonce) WHERE kind IN ('log', 'exception')`,
    );
    expect(app.stderr + app.stdout).toContain("zqann@example.test");
    for (const [path, helpful] of cases) {
      const texts = entries.filter((entry) => entry.path === path).map(({ text }) => text);
      expect(texts.length, path).toBeGreaterThanOrEqual(9);
      for (const text of texts) expect(text, path).not.toMatch(/zq|987654/);
      expect(texts.join(), path).toContain(helpful);
      expect(texts.join(), path).toContain("database-errors.cjs");
    }
  });
});
