import type { ClickHouseClient, ClickHouseSettings } from "@clickhouse/client";
import { errorCode } from "../../config/errors";
import { DEFAULT_DATABASE, type ServerAddress } from "../../config/sections/store";
import { createServerClient } from "../engine/clients";
import { Connection, type ConnectionConfig, type Server } from "../engine/connection";
import { Layout } from "./layout";
import { latestVersion, loadMigrations, recordVersionSql } from "./migrations";

/** Settings for every insert: it is confirmed only once stored, and a repeated token changes no table. */
export const INSERT_SETTINGS: ClickHouseSettings = {
  async_insert: 0,
  distributed_foreground_insert: 1,
  deduplicate_blocks_in_dependent_materialized_views: 1,
  max_partitions_per_insert_block: "0",
  // A batch holds nothing to merge, and looking for it costs a third of the insert.
  optimize_on_insert: 0,
};

const UNKNOWN_TABLE = "60";
const UNKNOWN_DATABASE = "81";

/** The reqhouse database: a connection whose schema is brought up to date on first use. */
export class Store {
  readonly connection: Connection;
  readonly layout: Layout;
  /** How long the server may work on one question. */
  readonly readTimeoutSeconds: number;
  #migrated: { server: Server; versions: Promise<number[]> } | undefined;

  constructor(config: ConnectionConfig, readTimeoutSeconds = 120) {
    this.readTimeoutSeconds = readTimeoutSeconds;
    this.connection = new Connection(config);
    this.layout = new Layout(config.clickhouseUrl?.database ?? DEFAULT_DATABASE, config.cluster);
  }

  /** Ask for it before each use, as the embedded engine may have been restarted. */
  async server(): Promise<Server> {
    await this.migrate();
    return this.connection.server();
  }

  /** Resolves with the versions that this store had to apply. */
  async migrate(): Promise<number[]> {
    const server = await this.connection.server();
    if (this.#migrated?.server !== server)
      this.#migrated = { server, versions: this.#applyMigrations(server) };
    try {
      return await this.#migrated.versions;
    } catch (error) {
      this.#migrated = undefined;
      throw error;
    }
  }

  /** 0 for an empty database. Changes nothing. */
  async schemaVersion(): Promise<number> {
    const { writer } = await this.connection.server();
    try {
      const [row] = await selectRows<{ version: number }>(
        writer,
        "SELECT max(version) AS version FROM schema_migrations",
      );
      return row?.version ?? 0;
    } catch (error) {
      if ([UNKNOWN_TABLE, UNKNOWN_DATABASE].includes(errorCode(error))) return 0;
      throw error;
    }
  }

  /** Rows for our own bookkeeping, read as the writer. Servers differ in whether 64-bit integers come as text. */
  async select<Row>(query: string, params?: Record<string, unknown>): Promise<Row[]> {
    return selectRows<Row>((await this.server()).writer, query, params);
  }

  /** Runs DDL or a mutation, written with `layout.stored(table)`, on every node that needs it. */
  async alter(query: string, settings?: ClickHouseSettings, params?: Record<string, unknown>): Promise<void> {
    const command = { query, clickhouse_settings: settings, query_params: params };
    await this.#onEveryNode(await this.server(), (client) => client.command(command));
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  async #applyMigrations(server: Server): Promise<number[]> {
    const stored = await this.schemaVersion();
    const latest = latestVersion();
    if (stored === latest) return [];
    if (stored > latest) {
      const versions = `has schema version ${stored}, but this reqhouse knows only ${latest}`;
      throw new Error(`the database (${this.connection.label}) ${versions}; upgrade reqhouse`);
    }
    if (stored === 0)
      await this.#onEveryNode(server, (client, address) => this.#createDatabase(client, address));
    const pending = loadMigrations(this.layout).filter(({ version }) => version > stored);
    for (const { version, statements } of pending) {
      await this.#onEveryNode(server, async (client) => {
        for (const query of statements) await client.command({ query });
      });
      await server.writer.command({ query: recordVersionSql(version) });
    }
    return pending.map(({ version }) => version);
  }

  async #createDatabase(client: ClickHouseClient, address: ServerAddress): Promise<void> {
    try {
      // A user who was given an empty database may lack the right to create one.
      await client.command({ query: "SELECT 1" });
      if (!this.layout.isReplicated) return;
    } catch (error) {
      if (errorCode(error) !== UNKNOWN_DATABASE) throw error;
    }
    const query = this.layout.createDatabase();
    await withClient({ ...address, database: "system" }, (outside) => outside.command({ query }));
  }

  async #onEveryNode(
    server: Server,
    work: (client: ClickHouseClient, address: ServerAddress) => Promise<unknown>,
  ): Promise<void> {
    const nodes = this.layout.cluster?.nodes;
    if (!nodes) await work(server.writer, server.writerAddress);
    for (const node of nodes ?? []) {
      const address = { ...node, database: this.layout.database };
      await withClient(address, (client) => work(client, address));
    }
  }
}

async function withClient(
  address: ServerAddress,
  work: (client: ClickHouseClient) => Promise<unknown>,
): Promise<void> {
  const client = createServerClient(address);
  try {
    await work(client);
  } finally {
    await client.close();
  }
}

async function selectRows<Row>(
  client: ClickHouseClient,
  query: string,
  params?: Record<string, unknown>,
): Promise<Row[]> {
  return (await client.query({ query, query_params: params, format: "JSONEachRow" })).json<Row>();
}
