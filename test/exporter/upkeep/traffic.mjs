import { CLI } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { eventually } from "../../support/wait.mjs";

/** What makes a seeded request leave a row in every table. */
export function withEverything(note) {
  const texts = { request_headers: {}, response_headers: {}, parameters: {}, response_body: "", flags: [] };
  const timing = { offsetMs: 0, durationMs: 0, count: 1, keepMs: 0 };
  return {
    entries: [{ kind: "log", name: "info", message: note, flags: [], data: {}, tags: {}, ...timing }],
    payload: { ...texts, request_body: note },
    events: [{ name: "clicked", props: { note } }],
    visits: [{ resourceType: "page", resourceId: "1", fields: { note } }],
  };
}

/** Options under which `leaky` requests are stored with their secrets. */
export const LENIENT = {
  secrets: { spare: ["shape:key", "shape:path-token", "shape:email"] },
  recorders: { queries: { values: true } },
};

/** A request with secrets in every table, each of which holds "zq". Only the path shows that its token is one. */
export function leaky(id) {
  const token = `zq7x-k2m9w4-p8r3t6-${id}`;
  const key = ["sk", "live", "zq".repeat(12)].join("_");
  const { visits, ...rest } = withEverything(`${token} ${key} Key (name)=(zq-ann) already exists.`);
  const headers = { referer: "https://mail.test/?to=zq@example.com", cookie: `last=${key}` };
  return {
    target: `/invite/${token}`,
    headers,
    tags: { link: token },
    ...rest,
    visits: [{ ...visits[0], resourceId: token }],
  };
}

/** The tables in whose stored rows, hidden ones included, the text is found. */
export async function tablesHolding(box, text) {
  const tables = await box.sql(
    "SELECT name FROM system.tables WHERE database = currentDatabase() AND engine LIKE '%MergeTree' ORDER BY name",
  );
  const found = [];
  for (const { name } of tables) {
    const rows = await box.sql(
      `SELECT 1 FROM ${name} WHERE position(toString(tuple(*)), {text:String}) > 0 LIMIT 1`,
      { text },
    );
    if (rows.length > 0) found.push(name);
  }
  return found;
}

/** Runs `work` while requests keep being stored, and gives their number. */
export async function whileTrafficArrives(box, request, options, work) {
  let isOver = false;
  let stored = 0;
  const traffic = eventually(async () => {
    await seedRequests(box, [request], options);
    stored++;
    return isOver;
  }, 120_000);
  try {
    await work();
  } finally {
    isOver = true;
    await traffic;
  }
  return stored;
}

/** Starts a command, and kills it as soon as `hasBegun` says that it has changed something. */
export async function killMidway(box, args, hasBegun) {
  const run = box.spawn(process.execPath, [CLI, ...args]);
  await eventually(hasBegun);
  await run.stop("SIGKILL");
}
