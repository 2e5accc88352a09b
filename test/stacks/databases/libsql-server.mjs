// Stands in for a libsql server, which no package supplies: version 2 of its HTTP protocol, over a real database.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import Database from "libsql";
import { SCHEMA } from "./values.mjs";

const db = new Database(":memory:");
db.exec(SCHEMA.join(";"));
const storedTexts = new Map();

function execute({ sql, sql_id, args = [] }) {
  const text = sql ?? storedTexts.get(sql_id);
  // All clients share one connection, which could not hold their transactions at once.
  const statement = db.prepare(/^(?:begin|commit|rollback)/i.test(text) ? "select 1 where 0" : text);
  const values = args.map(({ value }) => value);
  const cols = statement.columns().map(({ name }) => ({ name }));
  const rows = cols.length > 0 ? statement.raw().all(values) : statement.run(values) && [];
  const cellOf = (value) => ({ type: "text", value: String(value) });
  return { cols, rows: rows.map((row) => row.map(cellOf)), affected_row_count: 0 };
}

function resultOf({ type, stmt, batch, sql, sql_id }) {
  if (type === "store_sql") storedTexts.set(sql_id, sql);
  if (type === "execute") return execute(stmt);
  return batch && { step_results: batch.steps.map((step) => execute(step.stmt)), step_errors: [] };
}

function answer(request) {
  try {
    return { type: "ok", response: { type: request.type, result: resultOf(request) } };
  } catch ({ message, code }) {
    return { type: "error", error: { message, code } };
  }
}

createServer(async (request, response) => {
  const { requests } = await json(request);
  response.setHeader("content-type", "application/json");
  response.end(JSON.stringify({ baton: "open", results: requests.map(answer) }));
}).listen(process.env.PORT, "127.0.0.1");
