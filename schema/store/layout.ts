// The migrations describe one node. With a cluster, each table becomes a `_local` one behind a Distributed one.
import type { Cluster } from "../../config/sections/store";
import { quoteName, quoteString } from "../sql-text";

/** A replicated table also forgets a token by age, and an outage can be long. */
const REPLICATED_WINDOW_SECONDS = "replicated_deduplication_window_seconds = 604800";

/** What a migration may hold: statements that can run twice, and in many processes at once. */
const FORMS = [
  /^(CREATE TABLE IF NOT EXISTS) (\w+)(\s+\(.*)/s,
  /^(CREATE VIEW IF NOT EXISTS|CREATE OR REPLACE VIEW) (\w+)(\s+AS\s.*)/s,
  /^(CREATE MATERIALIZED VIEW IF NOT EXISTS) (\w+)(\s+TO .*)/s,
  /^(ALTER TABLE) (\w+)(\s+MODIFY QUERY\s.*)/s,
  // Any number of columns, and no other action among them.
  /^(ALTER TABLE) (\w+)(\s+ADD COLUMN IF NOT EXISTS (?!.*,\s*(?!ADD COLUMN IF NOT EXISTS )[A-Z]{3,} ).*)/s,
];

export class Layout {
  readonly database: string;
  readonly cluster: Cluster | undefined;

  constructor(database: string, cluster: Cluster | undefined) {
    this.database = database;
    this.cluster = cluster;
  }

  /** Whether the server copies DDL and rows between nodes, which needs Keeper. */
  get isReplicated(): boolean {
    return this.cluster !== undefined && this.cluster.nodes === undefined;
  }

  get onCluster(): string {
    return this.cluster && this.isReplicated ? ` ON CLUSTER ${quoteString(this.cluster.name)}` : "";
  }

  /** The table that holds the rows of `table` on each node. */
  local(table: string): string {
    return this.cluster ? `${table}_local` : table;
  }

  /** What follows ALTER TABLE, DELETE FROM or OPTIMIZE TABLE to reach the stored rows. */
  stored(table: string): string {
    return `${this.local(table)}${this.onCluster}`;
  }

  createDatabase(): string {
    return `CREATE DATABASE IF NOT EXISTS ${quoteName(this.database)}${this.onCluster}`;
  }

  /** The statements that carry out one statement of a migration. Each must reach every node before the next starts. */
  adapt(statement: string): string[] {
    const [, verb, name = "", rest = ""] = FORMS.map((form) => form.exec(statement)).find(Boolean) ?? [];
    // One node could run any statement, but then the mistake would first show on a user's cluster.
    if (!verb) throw new Error(`a migration cannot hold this form of statement: ${statement.slice(0, 200)}`);
    if (!this.cluster) return [statement];
    const head = `${verb} ${name}${this.onCluster}`;
    if (verb.startsWith("CREATE TABLE"))
      return [this.#localTable(name, rest), this.#distributedTable(this.cluster, name, rest)];
    if (/^\s+ADD COLUMN/.test(rest)) {
      // A replica that lags refuses the next ALTER, and the rows that a Distributed table sends with the new column.
      const wait = this.isReplicated ? " SETTINGS alter_sync = 2" : "";
      return [`${verb} ${this.stored(name)}${rest}${wait}`, head + rest];
    }
    // Views read across the shards; rollups are fed where the rows land.
    if (/^\s+AS\s/.test(rest)) return [head + rest];
    return [head + rest.replace(/\b(TO|FROM) (\w+)/g, (_, word, table) => `${word} ${this.local(table)}`)];
  }

  #localTable(name: string, definition: string): string {
    const path = quoteString(`/clickhouse/tables/{shard}/${this.database}/${name}`);
    const replicated = definition
      .replace(/ENGINE = (\w*MergeTree)(?:\((.*)\))?/, (_, engine, args) => {
        return `ENGINE = Replicated${engine}(${[path, "'{replica}'", ...(args ? [args] : [])].join(", ")})`;
      })
      .replace(
        "non_replicated_deduplication_window",
        `${REPLICATED_WINDOW_SECONDS}, replicated_deduplication_window`,
      );
    return `CREATE TABLE IF NOT EXISTS ${this.stored(name)}${this.isReplicated ? replicated : definition}`;
  }

  #distributedTable(cluster: Cluster, name: string, definition: string): string {
    // Copies of a row share their nonce, so they meet on one shard. Tables without one are small or only read.
    const shardKey = /^\s+nonce /m.test(definition) ? "nonce" : "toUInt8(0)";
    const target = [cluster.name, this.database, this.local(name)].map(quoteString).join(", ");
    const table = `${name}${this.onCluster} AS ${this.local(name)}`;
    return `CREATE TABLE IF NOT EXISTS ${table} ENGINE = Distributed(${target}, ${shardKey})`;
  }
}
