import { Command } from "commander";
import { resolveIdentity } from "../../config/identity";
import { loadConfig } from "../../config/load";
import { quoteName } from "../../schema/sql-text";
import type { Layout } from "../../schema/store/layout";
import { latestVersion, loadMigrations } from "../../schema/store/migrations";
import { applyRetention, namedRetention } from "../../schema/store/retention";
import { say } from "../output";
import { withStore } from "../with-store";

function script(layout: Layout): string {
  const statements = loadMigrations(layout).flatMap(({ steps, recordSql }) => [
    ...steps.map(({ sql }) => sql),
    recordSql,
  ]);
  return [layout.createDatabase(), `USE ${quoteName(layout.database)}`, ...statements]
    .map((sql) => `${sql};\n`)
    .join("\n");
}

export function migrateCommand(): Command {
  return new Command("migrate")
    .description("create or update the tables, and apply the configured retention")
    .option("--print", "show the SQL and run nothing")
    .action(async ({ print }: { print?: boolean }) => {
      const config = loadConfig();
      await withStore(config, async (store) => {
        if (print) return void process.stdout.write(script(store.layout));
        const applied = await store.migrate();
        await applyRetention(store, resolveIdentity(config).service, namedRetention(config));
        const version = await store.schemaVersion();
        const newer = version > latestVersion() ? ` This reqhouse needs only ${latestVersion()}.` : "";
        say(`${applied.length > 0 ? "Migrated to" : "Already at"} schema version ${version}.${newer}`);
      });
    });
}
