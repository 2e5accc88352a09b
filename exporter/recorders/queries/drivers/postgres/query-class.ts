// Hooks the `Query` class of postgres.js. Version 3 has no other way in.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { currentUnit } from "../../../../runtime/unit-of-work";
import { type Method, wrapMethod } from "../../../../runtime/wrap-method";
import type { DriverSetup } from "../../../../tracing/standard-instrumentation";
import { bindCallbacks } from "../callbacks";
import { revealQueries } from "./channel";
import { startQuery } from "./spans";

interface Query {
  strings: string[];
  executed: boolean;
  /** The queries that get a connection ready have none. */
  canceller?: unknown;
  /** These two are set when it is sent. */
  string?: string;
  parameters?: unknown[];
  resolve: Method<Query>;
  reject: Method<Query>;
}

const hooked = new WeakSet<object>();

/** Through a setter, since a cursor replaces both functions at each step. */
function beforeCalls(query: Query, name: "resolve" | "reject", listener: (value: unknown) => void): void {
  let original = query[name];
  const observed: Method<Query> = function (...args) {
    guard(() => listener(args[0]));
    return original.apply(this, args);
  };
  const set = (replacement: Method<Query>): void => {
    if (replacement !== observed) original = replacement;
  };
  Object.defineProperty(query, name, { get: () => observed, set });
}

function follow(setup: DriverSetup, query: Query): void {
  const end = startQuery(setup, [query.strings.join("?")]);
  const sent = (): [unknown, unknown] => [
    query.string,
    query.parameters?.length ? query.parameters : undefined,
  ];
  beforeCalls(query, "resolve", (result) => end({ statement: sent(), result }));
  beforeCalls(query, "reject", (error) => end({ statement: sent(), error: error ?? true }));
}

function traceVersion3(setup: DriverSetup, prototype: object): void {
  const handle = wrapMethod<Query>(prototype, "handle", function (...args): unknown {
    if (!this.executed && this.canceller) {
      noteRecorded("postgres");
      if (currentUnit()) guard(() => follow(setup, this));
    }
    return handle.apply(this, args);
  });
}

/** Without `setup`, callbacks keep their request and nothing is recorded. */
export function hookQueryClass(prototype: object, setup: DriverSetup | undefined): void {
  if (hooked.has(prototype) || !("handle" in prototype)) return;
  hooked.add(prototype);
  bindCallbacks(prototype, "cursor", "forEach");
  if (setup && "run" in prototype) revealQueries(prototype);
  else if (setup) traceVersion3(setup, prototype);
}
