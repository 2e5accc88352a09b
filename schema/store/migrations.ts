// Reads the numbered SQL files. One that does not start with "-- Additive" locks out the releases before it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expirySql } from "../retention/expiry";
import type { Layout } from "./layout";

export interface Step {
  sql: string;
  /** The view that it redefines. `revision` counts that view's redefinitions, and goes into its comment. */
  replaces?: { view: string; revision: number };
}

export interface Migration {
  version: number;
  steps: Step[];
  /** Runs once for the database, after the steps have run on every node. */
  recordSql: string;
}

const FOLDER = join(__dirname, "../migrations");

function migrationFiles(folder: string): string[] {
  return readdirSync(folder)
    .filter((file) => /^\d+_\w+\.sql$/.test(file))
    .sort();
}

export function latestVersion(): number {
  return Math.max(...migrationFiles(FOLDER).map((file) => Number.parseInt(file, 10)));
}

export function loadMigrations(layout: Layout, folder: string = FOLDER): Migration[] {
  const revisions = new Map<string, number>();
  return migrationFiles(folder).map((file) => {
    const version = Number.parseInt(file, 10);
    const text = readFileSync(join(folder, file), "utf8");
    const steps = text
      .replace(/^\s*--.*\r?\n/gm, "")
      .replace(/\{\{expiry (\w+)\}\}/g, (_, table) => expirySql(table, new Map()))
      .split(/;\s*$/m)
      .map((statement) => statement.trim())
      .filter(Boolean)
      .flatMap((statement) => layout.adapt(statement))
      .map((sql) => toStep(sql, revisions));
    const table = text.startsWith("-- Additive") ? "schema_additions" : "schema_migrations";
    const settings = `insert_deduplication_token = 'migration-${version}', distributed_foreground_insert = 1`;
    const recordSql = `INSERT INTO ${table} (version) SETTINGS ${settings} VALUES (${version})`;
    return { version, steps, recordSql };
  });
}

/** One statement sets both query and revision, so the two agree wherever a process is killed. */
function toStep(sql: string, revisions: Map<string, number>): Step {
  const [, plain, materialized] =
    /^CREATE OR REPLACE VIEW (\w+)|^ALTER TABLE (\w+).*\sMODIFY QUERY\s/s.exec(sql) ?? [];
  const view = plain ?? materialized;
  if (!view) return { sql };
  const revision = (revisions.get(view) ?? 0) + 1;
  revisions.set(view, revision);
  const comment = `COMMENT 'revision ${revision}'`;
  const stamped = plain
    ? sql.replace(/\sAS\s(.*)/s, ` AS (\n$1\n) ${comment}`)
    : sql.replace("MODIFY QUERY", `MODIFY ${comment}, MODIFY QUERY`);
  return { sql: stamped, replaces: { view, revision } };
}
