import type { ClickHouseSettings } from "@clickhouse/client";
import { DEFAULT_DATABASE } from "../../config/sections/store";
import { Connection, type ConnectionConfig, type Server } from "../engine/connection";
import { Layout } from "./layout";
import { Migrator } from "./migrator";
import { onEveryNode, selectRows } from "./nodes";

/** Settings for every insert: it is confirmed only once stored, and a repeated token changes no table. */
export const INSERT_SETTINGS: ClickHouseSettings = {
  async_insert: 0,
  distributed_foreground_insert: 1,
  deduplicate_blocks_in_dependent_materialized_views: 1,
  max_partitions_per_insert_block: "0",
  // A batch holds nothing to merge, and looking for it costs a third of the insert.
  optimize_on_insert: 0,
};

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
      this.#migrated = { server, versions: new Migrator(server, this.layout).apply(this.connection.label) };
    try {
      return await this.#migrated.versions;
    } catch (error) {
      this.#migrated = undefined;
      throw error;
    }
  }

  /** 0 for an empty database. Changes nothing. */
  async schemaVersion(): Promise<number> {
    return new Migrator(await this.connection.server(), this.layout).storedVersion();
  }

  /** Rows for our own bookkeeping, read as the writer. Servers differ in whether 64-bit integers come as text. */
  async select<Row>(query: string, params?: Record<string, unknown>): Promise<Row[]> {
    return selectRows<Row>((await this.server()).writer, query, params);
  }

  /** Runs DDL or a mutation, written with `layout.stored(table)`, on every node that needs it. */
  async alter(query: string, settings?: ClickHouseSettings, params?: Record<string, unknown>): Promise<void> {
    const command = { query, clickhouse_settings: settings, query_params: params };
    await onEveryNode(await this.server(), this.layout, (client) => client.command(command));
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
