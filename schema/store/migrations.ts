import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expirySql } from "../retention/expiry";
import type { Layout } from "./layout";

interface Migration {
  version: number;
  statements: string[];
}

const FOLDER = join(__dirname, "../migrations");

function migrationFiles(): string[] {
  return readdirSync(FOLDER)
    .filter((file) => /^\d+_\w+\.sql$/.test(file))
    .sort();
}

export function latestVersion(): number {
  return Math.max(...migrationFiles().map((file) => Number.parseInt(file, 10)));
}

export function loadMigrations(layout: Layout): Migration[] {
  return migrationFiles().map((file) => {
    const version = Number.parseInt(file, 10);
    const statements = readFileSync(join(FOLDER, file), "utf8")
      .replace(/^\s*--.*\r?\n/gm, "")
      .replace(/\{\{expiry (\w+)\}\}/g, (_, table) => expirySql(table, new Map()))
      .split(/;\s*$/m)
      .map((statement) => statement.trim())
      .filter(Boolean)
      .flatMap((statement) => layout.adapt(statement));
    return { version, statements };
  });
}

export function recordVersionSql(version: number): string {
  const settings = `insert_deduplication_token = 'migration-${version}', distributed_foreground_insert = 1`;
  return `INSERT INTO schema_migrations (version) SETTINGS ${settings} VALUES (${version})`;
}
