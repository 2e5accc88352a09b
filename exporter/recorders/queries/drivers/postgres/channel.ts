// postgres.js 4 publishes each query on a diagnostics channel, also from a bundle.
import { subscribe } from "node:diagnostics_channel";
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { currentUnit } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import type { DriverSetup } from "../../../../tracing/standard-instrumentation";
import { startBatch } from "../sql-spans";
import { type Outcome, startQuery } from "./spans";

interface Message {
  /** `null` for a batch, and for a file until it is read. */
  query: string | null;
  /** Only with the driver's `debug` option. */
  parameters?: unknown;
  result?: unknown;
  error?: unknown;
}

interface Query {
  parts?: Query[];
  /** These two throw if the query cannot be built. */
  text: string;
  parameters: unknown;
}

/** The query that is being published, where its class is within reach. */
let published: Query | undefined;

function read<Key extends keyof Query>(query: Query | undefined, key: Key): Query[Key] | undefined {
  try {
    return query?.[key];
  } catch {
    return undefined;
  }
}

/** The message lacks a query's values and the statements of a batch. */
export function revealQueries(prototype: object): void {
  const run = wrapMethod<Query>(prototype, "run", function (...args): unknown {
    published = this;
    try {
      return run.apply(this, args);
    } finally {
      published = undefined;
    }
  });
}

function start(setup: DriverSetup, { query }: Message): (outcome: Outcome) => void {
  const valuesOf = (each: Query | undefined): unknown =>
    setup.values ? read(each, "parameters") : undefined;
  const parts = published?.parts?.map((part): [unknown, unknown] => [read(part, "text"), valuesOf(part)]);
  // Asked for its values, a file would be built before it is read.
  if (!parts) return startQuery(setup, query === null ? ["(not published)"] : [query, valuesOf(published)]);
  const end = startBatch(setup, "postgresql", parts);
  return ({ error }) => end(error);
}

export function watchChannel(setup: DriverSetup): void {
  const running = new WeakMap<Message, (outcome: Outcome) => void>();
  const on = (event: string, listener: (message: Message) => void): void =>
    subscribe(`tracing:postgres:query:${event}`, (message) => guard(() => listener(message as Message)));
  on("start", (message) => {
    noteRecorded("postgres");
    if (currentUnit()) running.set(message, start(setup, message));
  });
  on("asyncStart", (message) => {
    const { query, parameters, result, error } = message;
    running.get(message)?.({ statement: [query, parameters], result, error });
  });
}
