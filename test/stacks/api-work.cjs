const { Pool } = require("pg");

const pool = new Pool({ connectionString: process.env.PGURL, max: 1 });

/** `count` queries, one call and one log line. */
exports.work = async (count) => {
  for (let done = 0; done < Number(count); done++) await pool.query("SELECT $1::int AS done", [done]);
  await (await fetch(process.env.UPSTREAM)).text();
  console.log(`worked ${count}`);
  return `worked ${count}`;
};

exports.crash = () => {
  throw new TypeError("the order has no total");
};

let waiting = [];

/** Holds `go` until three are there. The third request then calls them all, in its own context. */
exports.enqueue = (go) => {
  if (waiting.push(go) < 3) return;
  const all = waiting;
  waiting = [];
  for (const each of all) each();
};
