// What the routes of every full-stack app do. It is copied into each as work.js.
import pg from "pg";
import { tag } from "reqhouse";

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 1, allowExitOnIdle: true });

export async function findUser(id) {
  const { rows } = await pool.query("SELECT 'user ' || $1 AS name", [id]);
  return rows[0].name;
}

export async function work(count) {
  for (let done = 0; done < Number(count); done++) await pool.query("SELECT 1");
  await (await fetch(process.env.UPSTREAM_URL)).text();
  console.log(`worked ${count}`);
  tag({ count });
  return "worked";
}

export function crash() {
  throw new TypeError("boom", { cause: new SyntaxError("deeper") });
}

const waiting = [];

/** Lets requests with ?pair go on two at a time, both in the context of the second. */
export function inPairs(url, next) {
  if (!url.searchParams.has("pair")) return next();
  return new Promise((resolve) => {
    if (waiting.push(() => resolve(next())) === 2) for (const release of waiting.splice(0)) release();
  });
}
