import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { pathTemplate } from "../../../dist/exporter/recorders/calls/recorder.js";
import { shapeOf } from "../../../dist/exporter/recorders/queries/fingerprint/document.js";
import {
  fingerprintDocument,
  fingerprintText,
  isSchemaStatement,
} from "../../../dist/exporter/recorders/queries/fingerprint/statement.js";

const SEEDED = { seed: 4, numRuns: 500 };

test.each([
  [
    "postgresql",
    "select  *\n from t1 where a=1 and b = -2.5e-3 or c = .5;",
    "select * from t1 where a=? and b = ? or c = ?",
  ],
  ["postgresql", "SELECT a - 1, a-1, 0xFF, 1_000, true, NULL", "SELECT a - ?, a-?, ?, ?, ?, NULL"],
  ["postgresql", String.raw`SELECT 'a\', 'it''s', E'b\'c', U&'d', x'1F'`, "SELECT ?, ?, ?, ?, ?"],
  ["postgresql", "SELECT $$a'b$$, $x$ $$ $x$, $12, price$1", "SELECT ?, ?, ?, price$1"],
  ["postgresql", `SELECT "it's 1" /* a /* b */ c */ FROM größe -- d`, `SELECT "it's 1" FROM größe`],
  ["postgresql", "SELECT a #> '{b}' WHERE id = ANY(ARRAY[1, 2])", "SELECT a #> ? WHERE id = ANY(ARRAY[...])"],
  ["postgresql", "SELECT 1 WHERE (a, b) in((1, 2), (3, 4))", "SELECT ? WHERE (a, b) in (...)"],
  [
    "postgresql",
    "SELECT 1 WHERE a IN (SELECT b WHERE c IN (1))",
    "SELECT ? WHERE a IN (SELECT b WHERE c IN (...))",
  ],
  [
    "postgresql",
    "INSERT INTO t (a) VALUES (now()), ($1) RETURNING id",
    "INSERT INTO t (a) VALUES (...) RETURNING id",
  ],
  ["postgresql", "SELECT 'never closed", "SELECT ?"],
  ["postgresql", " ; -- nothing", ""],
  ["mysql", String.raw`SELECT "a\"b", 'c\'d', _utf8mb4'e', b'01' # f`, "SELECT ?, ?, ?, ?"],
  ["mysql", "SELECT `a'b`, 1--2 /* a /* b */ FROM t", "SELECT `a'b`, ?-? FROM t"],
  [
    "mysql",
    "INSERT t VALUES (1),(2) ON DUPLICATE KEY UPDATE a = VALUES(a)",
    "INSERT t VALUES (...) ON DUPLICATE KEY UPDATE a = VALUES(a)",
  ],
  ["oracle", "SELECT q'[it's]', N'a' FROM dual", "SELECT ?, ? FROM dual"],
  ["neo4j", 'MATCH (n {name: "Ann"}) RETURN n', "MATCH (n {name: ?}) RETURN n"],
])("%s: %s", (system, statement, fingerprint) => {
  expect(fingerprintText(statement, system)).toBe(fingerprint);
});

const awkward = fc
  .string({ unit: fc.constantFrom(..."'\"\\`$-/*#(),;\n xé1"), maxLength: 12 })
  .map((text) => `v${text}v`);
const number = fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true })).map(String);
const LITERALS = {
  postgresql: fc.oneof(
    number,
    awkward.map((text) => `'${text.replaceAll("'", "''")}'`),
    awkward.map((text) => `E'${text.replace(/['\\]/g, "\\$&")}'`),
    awkward.map((text) => `$tag$${text}$tag$`),
  ),
  mysql: fc.oneof(
    number,
    awkward.map((text) => `'${text.replace(/['\\]/g, "$&$&")}'`),
    awkward.map((text) => `"${text.replace(/["\\]/g, "\\$&")}"`),
  ),
};

describe.each(Object.entries(LITERALS))("%s", (system, literal) => {
  const list = fc.array(literal, { minLength: 1 }).map((items) => `(${items.join(", ")})`);

  test("the fingerprint is the same whatever the values, lengths of lists and comments", () => {
    const rows = fc.array(list, { minLength: 1 });
    const property = fc.property(literal, list, rows, awkward, (value, items, values, note) => {
      const comment = `-- ${note.replaceAll("\n", "")}\n`;
      const statement = `SELECT a = ${value} ${comment} OR b IN ${items}; INSERT t VALUES ${values.join()}`;
      expect(fingerprintText(statement, system)).toBe("SELECT a = ? OR b IN (...); INSERT t VALUES (...)");
    });
    fc.assert(property, SEEDED);
  });

  test("a statement cut anywhere shows no value", () => {
    const property = fc.property(literal, literal, fc.nat(60), (first, second, length) => {
      expect(fingerprintText(`SELECT ${first}, ${second}`.slice(0, length), system)).not.toMatch(/[v\d]/);
    });
    fc.assert(property, SEEDED);
  });

  test("huge statements give one short, marked fingerprint", () => {
    for (const rows of [100_000, 100_001, 333_333]) {
      const statement = `INSERT INTO t VALUES ${Array.from({ length: rows }, (_, id) => `(${id * rows}, 'v')`)}`;
      expect(fingerprintText(statement, system)).toBe("INSERT INTO t VALUES (...)…");
    }
    for (const unit of [
      "(",
      "in (",
      "in (select ",
      "'",
      '"',
      "`",
      "/*",
      "$a",
      "q'[",
      "1e",
      "_",
      "\\",
      "a,",
    ]) {
      expect(fingerprintText(unit.repeat(500_000), system).length).toBeLessThanOrEqual(4096);
    }
  });
});

test("schema statements are told from others", () => {
  const schema = [
    "create table t",
    "ALTER TABLE t",
    "SHOW FULL COLUMNS FROM t",
    "select * from pg_catalog.pg_type",
    "createIndexes t",
  ];
  const others = ["SELECT created FROM t", "UPDATE drops SET a = ?", "BEGIN", "find created"];
  expect([...schema, ...others].filter(isSchemaStatement)).toEqual(schema);
});

describe("documents", () => {
  const find = { "db.operation": "find", "db.mongodb.collection": "users" };

  test("keys stay, and values and the driver's own fields go", () => {
    const command = {
      find: "users",
      filter: { id: { $in: [1, 2, 3] }, $or: [{ a: "v" }, { b: null }] },
      lsid: {},
    };
    expect(fingerprintDocument(JSON.stringify(command), find)).toBe(
      'find users {"filter":{"id":{"$in":["?"]},"$or":[{"a":"?"},{"b":"?"}]}}',
    );
    expect(fingerprintDocument('{"filter":{"name":"cut sho', find)).toBe("find users");
  });

  test("any JSON gives JSON in which every value is gone", () => {
    const property = fc.property(fc.jsonValue(), (document) => {
      JSON.parse(shapeOf(document), (_key, value) => {
        if (typeof value !== "object") expect(value).toBe("?");
        return value;
      });
    });
    fc.assert(property, SEEDED);
  });

  test("a document that holds itself ends", () => {
    const list = [];
    list.push(...Array(8).fill(list));
    expect(shapeOf({ list })).toMatch(/^\{"list":\[\[\[/);
  });
});

test.each([
  ["/v1/orders/42/items?key=v#v", "/v1/orders/:id/items"],
  ["/bot123456:ABC-DEF1234ghIkl-zyx57W2v1u/send", "/:id/send"],
  ["/users/ann%40example.com;session=v", "/users/:id"],
  ["http://user:v@example.com/through/proxy", "/through/proxy"],
  ["", "/"],
])("the path of a call: %s", (target, template) => {
  expect(pathTemplate(target)).toBe(template);
});
