// Knows a driver's classes by their methods, whose names outlast a minifier, and gives them as the files they came from.
// The diagnostics channels of mysql2 and ioredis would not do: a subscriber silences errors that the app leaves
// unhandled, and ioredis publishes a queued command in the context of another request.
import { watchEmitterClasses } from "../runtime/emitter-classes";
import type { LibraryFile } from "../tracing/standard-instrumentation";
import { watchFiles } from "./library-files";

interface Signature {
  name: string;
  file: string;
  /** Matches the file in every release, where that takes more than `file`. */
  pattern?: string;
  /** A release that is instrumented like all those with these methods. */
  version: string;
  /** The first is one that nobody overrides or wraps. */
  methods: [string, ...string[]];
  /** The file exports the class under this name, and otherwise as itself. */
  exportedAs?: string;
  /** For a class that is no emitter: the property of an emitter's prototype that holds it. */
  heldAs?: string;
}

const MYSQL2 = { name: "mysql2", version: "3.0.0" };
const MYSQL = { name: "mysql", version: "2.0.0" };
const MARIADB = { name: "mariadb", version: "3.2.0" };
const NODE_REDIS = { name: "@redis/client", version: "5.0.0", exportedAs: "default" };

const SIGNATURES: Signature[] = [
  { ...MYSQL2, file: "lib/connection", methods: ["_resolveNamedPlaceholders", "addCommand", "execute"] },
  { ...MYSQL2, file: "lib/pool", methods: ["_removeConnection", "getConnection", "execute"] },
  { ...MYSQL, file: "lib/protocol/Protocol", methods: ["_validateEnqueue", "_enqueue", "_delegateError"] },
  { ...MYSQL, file: "lib/Pool", methods: ["_purgeConnection", "acquireConnection", "getConnection"] },
  // From 3.5 on even the installed package is an ES module, or a bundle of its own.
  { ...MARIADB, file: "lib/cmd/command", methods: ["throwUnexpectedError", "throwNewError", "successEnd"] },
  { ...MARIADB, file: "lib/connection", methods: ["addCommandEnablePipeline", "connect"] },
  { ...MARIADB, file: "lib/pool", methods: ["taskQueueSize", "release", "getConnection"] },
  { name: "pg", version: "8.0.3", file: "lib/client", methods: ["getStartupConf", "_pulseQueryQueue"] },
  { name: "pg-pool", version: "3.0.0", file: "index", methods: ["_pulseQueue", "newClient", "connect"] },
  {
    name: "ioredis",
    version: "5.0.0",
    file: "built/Redis",
    pattern: "built/(?:Redis|redis/index)",
    methods: ["recoverFromFatalError", "_readyCheck", "sendCommand"],
    exportedAs: "default",
  },
  { ...NODE_REDIS, file: "dist/lib/client/index", methods: ["_executeMulti", "_executeCommand", "SELECT"] },
  { ...NODE_REDIS, file: "dist/lib/client/multi-command", methods: ["execTyped", "SELECT"], heldAs: "Multi" },
];

/** The prototype in the chain that defines the class. */
function ownerOf(start: object | undefined, { methods }: Signature): object | undefined {
  if (!start || !methods.every((name) => name in start)) return undefined;
  let owner = start;
  while (methods[0] in Object.getPrototypeOf(owner)) owner = Object.getPrototypeOf(owner);
  return owner;
}

/** Calls `listener` once for each class that did not come from its package's own file. */
export function watchBundledFiles(listener: (file: LibraryFile) => void): void {
  const known = new WeakSet<object>();
  for (const signature of SIGNATURES) {
    const { name, file, pattern = file, exportedAs } = signature;
    watchFiles(`${name}/${pattern}`, ({ exports }) => {
      const owner = ownerOf((exportedAs ? exports[exportedAs] : exports)?.prototype, signature);
      if (owner) known.add(owner);
    });
  }
  watchEmitterClasses((prototype) => {
    for (const signature of SIGNATURES) {
      const { name, file, version, exportedAs, heldAs } = signature;
      const held = heldAs && Object.getOwnPropertyDescriptor(prototype, heldAs)?.value;
      const owner = ownerOf(heldAs ? held?.prototype : prototype, signature);
      if (!owner || known.has(owner)) continue;
      known.add(owner);
      // Not its `constructor`, which ioredis overwrites.
      const standIn = { prototype: owner };
      const exports = exportedAs ? { [exportedAs]: standIn } : standIn;
      listener({ name, path: `${name}/${file}`, version, exports });
    }
  });
}
