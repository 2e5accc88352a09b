// Two real ClickHouse processes that know each other as the shards of the cluster "pair".
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { element } from "../../dist/schema/engine/server-config.js";
import { accepts } from "./http.mjs";
import { sandbox } from "./sandbox.mjs";
import { eventually, freePort } from "./wait.mjs";

const SHARD = join(import.meta.dirname, "shard.cjs");

export async function startShards() {
  const root = mkdtempSync(join(tmpdir(), "reqhouse-shards-"));
  const ports = [];
  for (const _ of [0, 1])
    ports.push({ http: await freePort(), tcp: await freePort(), relay: await freePort() });

  const shards = ports.map(({ http, tcp, relay }, index) => {
    const shard = ports.map((each, at) => ({
      replica: { host: "127.0.0.1", port: at === index ? tcp : each.relay },
    }));
    const dir = join(root, String(index));
    const file = join(dir, "config.xml");
    const user = { password: "", networks: { ip: "127.0.0.1" }, profile: "default", quota: "default" };
    mkdirSync(dir);
    writeFileSync(
      file,
      element("clickhouse", {
        listen_host: "127.0.0.1",
        http_port: http,
        tcp_port: tcp,
        // Not UTC, as many servers are not.
        timezone: "Asia/Tokyo",
        remote_servers: { pair: { shard } },
        users_config: file,
        profiles: { default: {}, strict: { readonly: 1 } },
        quotas: { default: {} },
        users: {
          default: user,
          viewer: { ...user, profile: "strict" },
          inserter: { ...user, grants: { query: "GRANT SELECT, INSERT ON *.*" } },
        },
      }),
    );
    let child;
    return {
      origin: `http://127.0.0.1:${http}`,
      async start() {
        child = spawn(process.execPath, [SHARD, join(dir, "data"), file, tcp, relay], { stdio: "ignore" });
        await eventually(() => accepts(tcp));
      },
      async kill() {
        if (child.kill("SIGKILL")) await once(child, "exit");
      },
    };
  });
  await Promise.all(shards.map((node) => node.start()));
  const cluster = { name: "pair", nodes: shards.map(({ origin }) => origin) };
  return {
    shards,
    cluster,
    /** A sandbox whose database is on the two shards. */
    sandbox() {
      const box = sandbox({ config: { cluster } });
      box.url = `${shards[0].origin}/${box.database}`;
      box.env.REQHOUSE_CLICKHOUSE_URL = box.url;
      box.openStore({ cluster });
      return box;
    },
    async close() {
      await Promise.all(shards.map((node) => node.kill()));
      rmSync(root, { recursive: true, force: true });
    },
  };
}
