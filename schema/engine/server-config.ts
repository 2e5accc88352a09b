import { createHash } from "node:crypto";
import { DEFAULT_DATABASE } from "../../config/sections/store";
import type { EnginePasswords } from "./engine-files";

interface ServerSettings {
  file: string;
  httpPort: number;
  memoryBytes: number;
  passwords: EnginePasswords;
}

/** ClickHouse's config and users, in one file. */
export function serverConfig({ file, httpPort, memoryBytes, passwords }: ServerSettings): string {
  const share = (fraction: number): number => Math.floor(memoryBytes * fraction);
  const withinCap = {
    max_bytes_before_external_group_by: share(1 / 4),
    max_bytes_before_external_sort: share(1 / 4),
    // The default of 1 GB would leave every query one thread.
    max_threads_min_free_memory_per_thread: 2 ** 28,
  };
  return element("clickhouse", {
    listen_host: "127.0.0.1",
    http_port: httpPort,
    timezone: "UTC",
    // Otherwise all of a container's memory, the app's too, would count against the cap.
    memory_worker_use_cgroup: 0,
    max_server_memory_usage: memoryBytes,
    mark_cache_size: share(1 / 16),
    users_config: file,
    profiles: { default: withinCap, reader: { ...withinCap, readonly: 2 } },
    quotas: { default: {} },
    users: {
      // The engine logs itself in as `default` with no password, so any local user can: it may read nothing.
      default: user({ password: "" }, "default", ["SYSTEM LISTEN ON *.*", "SELECT ON system.zeros"]),
      writer: user(hashed(passwords.writer), "default", ["ALL ON *.*"]),
      reader: user(hashed(passwords.reader), "reader", [
        `SELECT, SHOW ON ${DEFAULT_DATABASE}.*`,
        "SELECT ON system.parts",
      ]),
    },
  });
}

function hashed(password: string): object {
  return { password_sha256_hex: createHash("sha256").update(password).digest("hex") };
}

function user(login: object, profile: string, grants: string[]): object {
  return {
    ...login,
    profile,
    quota: "default",
    networks: { ip: "127.0.0.1" },
    grants: { query: grants.map((grant) => `GRANT ${grant}`) },
  };
}

/** An array repeats the element. */
export function element(name: string, content: unknown): string {
  if (Array.isArray(content)) return content.map((item) => element(name, item)).join("");
  const inner =
    content instanceof Object
      ? Object.entries(content)
          .map(([key, value]) => element(key, value))
          .join("")
      : String(content).replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<${name}>${inner}</${name}>`;
}
