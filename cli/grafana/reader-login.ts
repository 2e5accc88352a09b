// Whoever can edit a panel can run any SQL as Grafana's user, so that user is never the writer.
import { hash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureDataDir } from "../../config/data-dir";
import { UsageError } from "../../config/errors";
import type { Config } from "../../config/schema";
import type { ServerAddress } from "../../config/sections/store";
import { randomSecret } from "../../schema/engine/engine-files";
import { quoteName } from "../../schema/sql-text";
import type { Store } from "../../schema/store/store";

/** Kept, so that running the command again leaves a working data source working. */
function lastingPassword(dir: string, { origin, database }: ServerAddress): string {
  const file = join(ensureDataDir(dir, "grafana"), `${hash("sha1", `${origin}/${database}`)}.password`);
  // Some servers ask for a capital letter and a sign.
  if (!existsSync(file)) writeFileSync(file, `R-${randomSecret()}`, { mode: 0o600 });
  return readFileSync(file, "utf8");
}

async function createReader(store: Store, { username, password, database }: ServerAddress): Promise<void> {
  const user = quoteName(username);
  const { onCluster } = store.layout;
  // With readonly = 1 the user could not set max_execution_time, which Grafana sends with every query.
  const login = `IDENTIFIED WITH sha256_password BY '${password}' SETTINGS readonly = 2`;
  await store.alter(`CREATE USER IF NOT EXISTS ${user}${onCluster} ${login}`);
  await store.alter(
    `GRANT${onCluster} SELECT ON ${quoteName(database)}.*, SELECT ON system.parts TO ${user}`,
  );
  await store.alter(`ALTER USER ${user}${onCluster} ${login}`);
}

/** The embedded engine's reader, the configured one, or else one that is created now. */
export async function readerLogin(config: Config, store: Store): Promise<ServerAddress> {
  const { readerAddress, writerAddress } = await store.server();
  if (readerAddress.username !== writerAddress.username) return readerAddress;
  if (config.clickhouseReaderUrl)
    throw new UsageError("clickhouseReaderUrl names the user that writes; Grafana needs a read-only one");
  const username = `${writerAddress.database}_grafana`;
  if (username === writerAddress.username)
    throw new UsageError(`the user "${username}" writes here; name a read-only one in clickhouseReaderUrl`);
  const reader = { ...writerAddress, username, password: lastingPassword(config.dir, writerAddress) };
  try {
    await createReader(store, reader);
  } catch (error) {
    const reason = store.connection.explain(error).replaceAll(reader.password, "***");
    throw new Error(`cannot create a read-only user for Grafana; name one in clickhouseReaderUrl. ${reason}`);
  }
  return reader;
}
