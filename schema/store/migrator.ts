// There is no lock, which a stalled process would hold against all others. Adding a table or a column gives the same
// result in any order. Redefining a view does not, so each view carries its revision, and none is knowingly set back.
import type { ClickHouseClient } from "@clickhouse/client";
import { describeError, errorCode } from "../../config/errors";
import type { ServerAddress } from "../../config/sections/store";
import type { Server } from "../engine/connection";
import type { Layout } from "./layout";
import { loadMigrations, type Migration, type Step } from "./migrations";
import { onEveryNode, selectRows, withClient } from "./nodes";

const UNKNOWN_TABLE = "60";
const UNKNOWN_DATABASE = "81";
const NO_SHARD_ANSWERED = "279";
/** By `readonly`, by `allow_ddl`, and for lack of a grant. */
const FORBIDDEN = ["164", "392", "497"];
/** What a server answers on a file system that cannot swap two files, such as NFS or a Docker bind mount. */
const CANNOT_SWAP = ["1", "48"];

export class Migrator {
  readonly #server: Server;
  readonly #layout: Layout;
  readonly #migrations: Migration[];

  constructor(server: Server, layout: Layout, migrations: Migration[] = loadMigrations(layout)) {
    this.#server = server;
    this.#layout = layout;
    this.#migrations = migrations;
  }

  /** The version up to which every migration is in force, which may be later than any known here. */
  async storedVersion(): Promise<number> {
    const server = this.#server;
    const breaking = await highestVersion(server.writer, "schema_migrations");
    if (breaking === 0) return 0;
    const recorded = Math.max(breaking, await highestVersion(server.writer, "schema_additions"));
    // A statement that was long on its way may have undone a later one on the same view, which is then due again.
    const nodes = await onEveryNode(server, this.#layout, viewRevisions);
    const isUndone = ({ replaces }: Step): boolean =>
      !!replaces && nodes.some((node) => (node.get(replaces.view) ?? 0) < replaces.revision);
    const undone = this.#migrations.find(({ steps }) => steps.some(isUndone));
    return undone ? Math.min(recorded, undone.version - 1) : recorded;
  }

  /** Resolves with the versions that were due. `label` names the database in errors. */
  async apply(label: string): Promise<number[]> {
    const server = this.#server;
    const latest = this.#migrations.at(-1)?.version ?? 0;
    const has = `the database (${label}) has schema version`;
    const breaking = await highestVersion(server.writer, "schema_migrations");
    if (breaking > latest)
      throw new Error(`${has} ${breaking}, but this reqhouse knows only ${latest}; upgrade reqhouse`);

    const stored = await this.storedVersion();
    const due = this.#migrations.filter(({ version }) => version > stored);
    try {
      if (stored === 0)
        await onEveryNode(server, this.#layout, (client, address) => this.#createDatabase(client, address));
      for (const { steps, recordSql } of due) {
        for (const step of steps)
          await onEveryNode(server, this.#layout, (client) => this.#runStep(client, step));
        await server.writer.command({ query: recordSql });
      }
    } catch (error) {
      if (!FORBIDDEN.includes(errorCode(error))) throw error;
      const remedy = 'have an administrator run the SQL of "reqhouse migrate --print"';
      throw new Error(
        `${has} ${stored}, this reqhouse needs ${latest}, and its user may not change the tables; ${remedy}. ` +
          `Requests wait in the spool until then. ClickHouse said: ${describeError(error)}`,
      );
    }
    return due.map(({ version }) => version);
  }

  async #runStep(client: ClickHouseClient, { sql, replaces }: Step): Promise<void> {
    // The same revision runs again, since an ON CLUSTER that this node carried out may have failed on another.
    if (replaces && ((await viewRevisions(client)).get(replaces.view) ?? 0) > replaces.revision) return;
    // ON CLUSTER answers node by node, and a failure after the first would come too late for the HTTP status.
    const run = (query: string): Promise<unknown> =>
      client.command({ query, clickhouse_settings: { wait_end_of_query: 1 } });
    try {
      await run(sql);
    } catch (error) {
      if (!sql.startsWith("CREATE OR REPLACE") || !CANNOT_SWAP.includes(errorCode(error))) throw error;
      await run(`DROP VIEW IF EXISTS ${replaces?.view}${this.#layout.onCluster}`);
      await run(sql.replace("OR REPLACE VIEW", "VIEW IF NOT EXISTS"));
    }
  }

  async #createDatabase(client: ClickHouseClient, address: ServerAddress): Promise<void> {
    try {
      // A user who was given an empty database may lack the right to create one.
      await client.command({ query: "SELECT 1" });
      if (!this.#layout.isReplicated) return;
    } catch (error) {
      if (errorCode(error) !== UNKNOWN_DATABASE) throw error;
    }
    const query = this.#layout.createDatabase();
    await withClient({ ...address, database: "system" }, (outside) => outside.command({ query }));
  }
}

async function viewRevisions(client: ClickHouseClient): Promise<Map<string, number>> {
  const views = await selectRows<{ name: string; revision: number }>(
    client,
    `SELECT name, toUInt32OrZero(extract(comment, '^revision ([0-9]+)$')) AS revision
     FROM system.tables WHERE database = currentDatabase()`,
  );
  return new Map(views.map(({ name, revision }) => [name, revision]));
}

async function highestVersion(client: ClickHouseClient, table: string): Promise<number> {
  try {
    const [row] = await selectRows<{ version: number }>(
      client,
      `SELECT max(version) AS version FROM ${table}`,
    );
    return row?.version ?? 0;
  } catch (error) {
    if ([UNKNOWN_TABLE, UNKNOWN_DATABASE].includes(errorCode(error))) return 0;
    // The first release set up one shard after the other, and may be doing so now, or have died of it.
    if (errorCode(error) === NO_SHARD_ANSWERED && String(error).includes("There is no table")) return 0;
    throw error;
  }
}
