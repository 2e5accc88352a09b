// Times the calls of a SQLite driver. Outside a request, a call costs one look at the context.
import { guard } from "../../../../runtime/report";
import { currentUnit, type UnitOfWork } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import type { DriverSetup, TimedQuery } from "../../../../tracing/standard-instrumentation";
import { statementAttributes } from "../sql-spans";

/** Gives the text and the values of a call. */
export type CallReader = (self: object, args: unknown[]) => [text: unknown, values?: unknown];

/** A call that has returned or thrown. */
interface Call {
  unit: UnitOfWork;
  self: object;
  args: unknown[];
  offsetMs: number;
  failed: boolean;
  result?: unknown;
}

/** Most statements run right after they are prepared, and preparing is most of their time. */
const lastPrepared = (): { statement?: unknown; durationMs: number } => ({ durationMs: 0 });

/** libsql's `all` calls `iterate`. */
let running: object | undefined;

function observe(target: object, name: string, onCall: (call: Call) => void): void {
  if (!(name in target)) return;
  const original = wrapMethod<object>(target, name, function (...args): unknown {
    const unit = currentUnit();
    if (!unit || running === this) return original.apply(this, args);
    const offsetMs = unit.elapsedMs();
    const end = (failed: boolean, result?: unknown): unknown => {
      if (unit.takesEntries) guard(() => onCall({ unit, self: this, args, offsetMs, failed, result }));
      return result;
    };
    const fail = (error: unknown): never => {
      end(true);
      throw error;
    };
    const outer = running;
    let hasReturned = false;
    running = this;
    // No `catch`, so that an uncaught error is still printed with the line that threw it.
    try {
      const result = original.apply(this, args);
      hasReturned = true;
      return result instanceof Promise ? result.then((value) => end(false, value), fail) : end(false, result);
    } finally {
      running = outer;
      if (!hasReturned) end(true);
    }
  });
}

function queryOf(
  setup: DriverSetup,
  read: CallReader,
  { unit, self, args, offsetMs, failed }: Call,
): TimedQuery {
  let durationMs = unit.elapsedMs() - offsetMs;
  const prepared = unit.peek(lastPrepared);
  if (prepared?.statement === self) {
    prepared.statement = undefined;
    durationMs += prepared.durationMs;
    offsetMs -= prepared.durationMs;
  }
  const attributes = statementAttributes(setup, ...read(self, args));
  attributes["db.system.name"] = "sqlite";
  return { attributes, offsetMs, durationMs, failed };
}

/** Only the time inside the iterator is the query's. */
function timeRows(setup: DriverSetup, unit: UnitOfWork, rows: object, query: TimedQuery): void {
  const close = setup.timed.open(unit, query);
  for (const name of ["next", "return"].filter((each) => each in rows)) {
    const original = wrapMethod(rows, name, function (...args): unknown {
      const startMs = unit.elapsedMs();
      let step: IteratorResult<unknown> | undefined;
      try {
        step = original.apply(this, args) as IteratorResult<unknown>;
        return step;
      } finally {
        query.durationMs += unit.elapsedMs() - startMs;
        query.failed = !step;
        if (!step || step.done) guard(close);
      }
    });
  }
}

export function timeDatabase(setup: DriverSetup, prototype: object): void {
  const add = (call: Call): void =>
    setup.timed.add(
      call.unit,
      queryOf(setup, (_, [text]) => [text], call),
    );
  observe(prototype, "exec", add);
  observe(prototype, "prepare", (call) => {
    // SQLite finds a missing table or a mistake of syntax here.
    if (call.failed) return add(call);
    const prepared = call.unit.slot(lastPrepared);
    prepared.statement = call.result;
    prepared.durationMs = call.unit.elapsedMs() - call.offsetMs;
  });
}

export function timeStatements(setup: DriverSetup, prototype: object, read: CallReader): void {
  const add = (call: Call): void => setup.timed.add(call.unit, queryOf(setup, read, call));
  for (const name of ["run", "get", "all"]) observe(prototype, name, add);
  observe(prototype, "iterate", (call) =>
    call.failed ? add(call) : timeRows(setup, call.unit, call.result as object, queryOf(setup, read, call)),
  );
}

/** Values come as several arguments, or as one array or object. */
export function valuesOf(args: unknown[]): unknown {
  if (args.length === 0) return undefined;
  return args.length === 1 && typeof args[0] === "object" && !ArrayBuffer.isView(args[0]) ? args[0] : args;
}
