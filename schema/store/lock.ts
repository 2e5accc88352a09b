// Rollups count whatever is inserted, so "look at what is stored, then write" must not overlap between processes.
// The lock is a query that never ends: a server runs one query per id, and cancels it when its client is gone.
import { hash } from "node:crypto";
import type { Readable } from "node:stream";
import { clock } from "../../config/clock";
import { errorCode } from "../../config/errors";
import type { Store } from "./store";

const ID_IS_RUNNING = "216";
const ACCESS_DENIED = "497";
const POLL_MS = 25;
const TOKEN_PREFIX = "exclusive-";

/** The deduplication token of an insert that is made under the lock. The same content gives the same token. */
export function exclusiveToken(content: string | Buffer): string {
  return TOKEN_PREFIX + hash("sha1", content);
}

async function acquire(store: Store): Promise<Readable> {
  for (;;) {
    const { writer } = await store.server();
    try {
      const { stream } = await writer.exec({
        // The padding pushes the first rows through a proxy's buffer.
        query: "SELECT sleepEachRow(0.02), repeat(' ', 4096) FROM numbers(1e12) FORMAT TSV",
        query_id: `reqhouse-lock-${store.layout.database}`,
        clickhouse_settings: {
          max_block_size: "1",
          max_execution_time: 0,
          output_format_parallel_formatting: 0,
          http_response_buffer_size: "1",
          readonly: "2",
          cancel_http_readonly_queries_on_client_close: 1,
        },
      });
      return stream.on("error", () => undefined).resume();
    } catch (error) {
      if (errorCode(error) !== ID_IS_RUNNING) throw error;
    }
    await clock.sleep(POLL_MS * (1 + clock.random()));
  }
}

/** A holder that was killed loses the lock at once, while the server may still be busy with its last insert. */
async function hasOrphanedInsert(store: Store): Promise<boolean> {
  const query = `SELECT 1 FROM system.processes WHERE current_database = currentDatabase()
    AND startsWith(Settings['insert_deduplication_token'], '${TOKEN_PREFIX}')`;
  try {
    return (await store.select(query)).length > 0;
  } catch (error) {
    if (errorCode(error) === ACCESS_DENIED) return false;
    throw error;
  }
}

/** Runs `work` while no other import or upkeep step runs on this database. Live traffic never waits for it. */
export async function exclusively<Result>(store: Store, work: () => Promise<Result>): Promise<Result> {
  const lock = await acquire(store);
  try {
    while (await hasOrphanedInsert(store)) await clock.sleep(POLL_MS);
    return await work();
  } finally {
    lock.destroy();
  }
}
