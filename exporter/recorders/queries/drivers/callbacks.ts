// A connection runs callbacks as the request that opened it, and a pool as the one that gave it back. They belong to
// their caller, also where the driver's queries are not recorded.
import { EventEmitter } from "node:events";
import { runInUnit, unitStorage } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { type Method, wrapBesideOtel } from "../../../tracing/wrap-beside-otel";

type Class = { prototype: object };

export function boundToCaller(callback: Method): Method {
  const unit = unitStorage.getStore();
  return function (...args) {
    return runInUnit(unit, () => callback.apply(this, args));
  };
}

/** Makes the methods run a callback, given as any argument, in the request that called them. */
export function bindCallbacks(target: object, ...names: string[]): void {
  for (const name of names) {
    const original = wrapBesideOtel(target, name, function (...args) {
      const bound = args.map((arg) => (typeof arg === "function" ? boundToCaller(arg as Method) : arg));
      return original.apply(this, bound);
    });
  }
}

export function bindEvents(emitter: EventEmitter): void {
  const emit: Method = wrapMethod(
    emitter,
    "emit",
    boundToCaller((...args) => emit.apply(emitter, args)),
  );
}

/** The statements that get a connection ready are no request's, although a request may have caused them. */
function connectOutsideRequests({ prototype }: Class): void {
  const connect = wrapBesideOtel(prototype, "connect", function (...args) {
    return runInUnit(undefined, () => connect.apply(this, args));
  });
}

/** A query object holds its callback under `key`, or else tells of its rows by events. */
function bindQuery(query: unknown, key: string): void {
  if (!(query instanceof EventEmitter)) return;
  const callback = Reflect.get(query, key);
  if (typeof callback === "function") Reflect.set(query, key, boundToCaller(callback));
  else bindEvents(query);
}

function bindQueries(target: object, name: string, key: string): void {
  const original = wrapBesideOtel(target, name, function (...args) {
    bindQuery(args[0], key);
    return original.apply(this, args);
  });
}

function bindPgClient({ prototype }: Class): void {
  bindCallbacks(prototype, "query", "connect");
  const query = wrapBesideOtel(prototype, "query", function (...args) {
    const config = args[0] as { callback?: unknown } | undefined;
    if (config instanceof EventEmitter) bindQuery(config, "callback");
    // A copy, since an app may use its config again.
    else if (typeof config?.callback === "function")
      args[0] = Object.assign(Object.create(config), { callback: boundToCaller(config.callback as Method) });
    return query.apply(this, args);
  });
}

/** Later versions keep the methods in a base class. */
export function mysql2Methods({ prototype }: Class): object {
  const base = Object.getPrototypeOf(prototype);
  return "execute" in base ? base : prototype;
}

/** By the library's file, a function of that file's exports. */
export const CALLBACK_BINDERS: Record<
  string,
  (exports: Class & Record<"Connection" | "ConnectionPool", Class>) => void
> = {
  "pg/lib/(?:native/)?client": bindPgClient,
  "pg-pool/index": ({ prototype }) => bindCallbacks(prototype, "connect"),
  "mysql2/lib/connection": (Connection) => {
    bindCallbacks(mysql2Methods(Connection), "query", "execute", "connect");
    bindQueries(mysql2Methods(Connection), "addCommand", "onResult");
  },
  "mysql2/lib/pool": ({ prototype }) => bindCallbacks(prototype, "getConnection", "query"),
  "mysql/lib/protocol/Protocol": ({ prototype }) => bindQueries(prototype, "_enqueue", "_callback"),
  "mysql/lib/Pool": ({ prototype }) => bindCallbacks(prototype, "getConnection", "end"),
  "mariadb/lib/connection": connectOutsideRequests,
  "mariadb/lib/pool": ({ prototype }) => bindCallbacks(prototype, "getConnection"),
  "mongodb/lib/cmap/connection": ({ Connection: { prototype } }) => {
    // Before 6.4 it takes a callback, and from then on a response class in its place.
    if (!("sendCommand" in prototype)) bindCallbacks(prototype, "command");
  },
  "mongodb/lib/cmap/connection_pool": ({ ConnectionPool }) =>
    bindCallbacks(ConnectionPool.prototype, "checkOut"),
};
