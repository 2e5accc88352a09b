import * as v from "valibot";
import { converted, duration, flag, isPlainObject, list, oneOf, section, size, text } from "../values";

export interface ServerAddress {
  /** Without credentials, so it is safe to print. */
  origin: string;
  username: string;
  password: string;
  database: string;
}

export const DEFAULT_DATABASE = "reqhouse";

const serverUrl = converted<string, ServerAddress>(
  "a URL like http(s)://user:password@host:port/database, with special characters percent-encoded",
  (input) => {
    const url = new URL(String(input));
    const database = decodeURIComponent(url.pathname.replace(/^\/|\/$/g, "")) || DEFAULT_DATABASE;
    if (!/^https?:$/.test(url.protocol) || url.search || url.hash || !/^[\w-]+$/.test(database))
      return undefined;
    const username = decodeURIComponent(url.username) || "default";
    return { origin: url.origin, username, password: decodeURIComponent(url.password), database };
  },
);

const clusterName = converted<string, string>("a cluster name from the server's remote_servers", (input) =>
  typeof input === "string" && /^[\w.{}-]+$/.test(input) ? input : undefined,
);

/** `nodes` is for shards without Keeper: the DDL is sent to each of them, and nothing is replicated. */
const cluster = section({
  name: clusterName,
  nodes: v.optional(v.pipe(list(serverUrl), v.minLength(1, "at least one URL"))),
});
export type Cluster = v.InferOutput<typeof cluster>;

const clusterByName = v.pipe(
  clusterName,
  v.transform((name): Cluster => ({ name })),
);

/** Idle, the engine already holds about half of this. */
const engineMemory = v.pipe(size, v.minValue(2 ** 29, 'at least "512MB"'));

export const storeKeys = {
  dir: v.optional(text, ".reqhouse"),
  clickhouseUrl: v.optional(serverUrl),
  /** A read-only user on the same server, for everything that only reads. */
  clickhouseReaderUrl: v.optional(serverUrl),
  cluster: v.optional(oneOf((input) => (isPlainObject(input) ? cluster : clusterByName))),
  /** With `false`, requests are observed (for stats lines) and nothing is stored. */
  storage: v.optional(flag, true),
  engine: v.optional(
    section({ memory: v.optional(engineMemory, "2GB"), idleTimeout: v.optional(duration, "10s") }),
    {},
  ),
};
