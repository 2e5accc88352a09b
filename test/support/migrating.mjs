// For tests that look at a database while it migrates, and so must not go through `box.sql`, which would finish the job.
import { expect } from "vitest";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { loadMigrations } from "../../dist/schema/store/migrations.js";
import { Migrator } from "../../dist/schema/store/migrator.js";
import { onEveryNode, selectRows } from "../../dist/schema/store/nodes.js";
import { counts } from "./delivery.mjs";
import { eventually } from "./wait.mjs";

/** Applies the migrations of `folder`, by default this build's, up to the version `upTo`. */
export async function migrate({ connection, layout }, { folder, upTo = Infinity } = {}) {
  const migrations = loadMigrations(layout, folder).filter(({ version }) => version <= upTo);
  return holdingProcess(new Migrator(await connection.server(), layout, migrations).apply(connection.label));
}

/** The rows that each node answers. */
export async function askNodes({ store }, query) {
  const server = await store.connection.server();
  return holdingProcess(onEveryNode(server, store.layout, (client) => selectRows(client, query)));
}

export const definitions = (box) =>
  askNodes(
    box,
    `SELECT name, replaceAll(create_table_query, currentDatabase(), '') AS sql
     FROM system.tables WHERE database = currentDatabase() ORDER BY name`,
  );

/** Does with the output of `migrate --print` what an administrator would. */
export async function runScript({ store }, script) {
  const [createDatabase, , ...statements] = script.split(";\n").filter((sql) => sql.trim());
  const server = await store.connection.server();
  const run = (database, queries) =>
    onEveryNode(server, store.layout, async (_, { origin, username, password }) => {
      const headers = { "X-ClickHouse-User": username, "X-ClickHouse-Key": password };
      for (const body of queries) {
        const answer = await fetch(`${origin}/?database=${database}`, { method: "POST", headers, body });
        expect(answer.status, await answer.text()).toBe(200);
      }
    });
  await run("system", [createDatabase]);
  await run(store.layout.database, statements);
}

/** An insert reaches the rollups a moment after the table. */
export function expectDelivered(box, total) {
  return eventually(async () =>
    expect(await counts(box)).toEqual({ requests: total, endpoint_rollup: total, service_rollup: total }),
  );
}
