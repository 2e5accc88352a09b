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
