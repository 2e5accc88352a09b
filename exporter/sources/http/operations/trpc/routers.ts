// Every adapter looks a procedure up in its router's table, and passes what went wrong to its error formatter.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { readProperty } from "../../../../runtime/to-text";
import { currentUnit, runInUnit, type UnitOfWork, unfinishedUnit } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import { endOperation, nameOperation } from "../operation";
import { isAskedFor } from "./request";

type Procedure = ((...args: unknown[]) => Promise<unknown>) & { _def: { type: string } };
type Formatter = (failure: { error: unknown }) => unknown;

interface Config {
  errorFormatter: Formatter;
  pathSeparator?: string;
}

export interface Root {
  _config: Config;
}

interface Router {
  _def: { procedures: Record<string | symbol, Procedure | undefined>; _config: Config };
}

const SERVER_FAULTS: unknown[] = [
  "INTERNAL_SERVER_ERROR",
  "NOT_IMPLEMENTED",
  "BAD_GATEWAY",
  "SERVICE_UNAVAILABLE",
  "GATEWAY_TIMEOUT",
];

function noteIfCrash(unit: UnitOfWork, error: unknown): boolean {
  if (readProperty(error, "name") === "TRPCError" && !SERVER_FAULTS.includes(readProperty(error, "code")))
    return false;
  // tRPC wraps what was thrown, and takes over its message.
  const cause = readProperty(error, "cause");
  const isWrapper = cause !== undefined && readProperty(cause, "message") === readProperty(error, "message");
  unit.noteThrown(isWrapper ? cause : error, true);
  return true;
}

function observed(unit: UnitOfWork, procedure: Procedure, path: string): Procedure {
  const name = `${procedure._def.type} ${path}`;
  nameOperation(unit, name);
  return new Proxy(procedure, {
    apply(target, self, args): Promise<unknown> {
      const started = { unit, name, offsetMs: unit.elapsedMs() };
      return Promise.resolve(Reflect.apply(target, self, args)).then(
        (result) => {
          guard(() => endOperation(started, false));
          return result;
        },
        (error) => {
          guard(() => endOperation(started, noteIfCrash(unit, error)));
          throw error;
        },
      );
    },
  });
}

/** The table is watched rather than its procedures, since lazy routers add to it later. */
function watchProcedures({ _def: definition }: Router): void {
  const separator = definition._config.pathSeparator ?? ".";
  definition.procedures = new Proxy(definition.procedures, {
    get(procedures, path): Procedure | undefined {
      const procedure = procedures[path];
      const unit = unfinishedUnit();
      if (!unit || typeof path !== "string") return procedure;
      const watch = (): Procedure | false =>
        isAskedFor(unit, path, separator) && procedure?._def !== undefined && observed(unit, procedure, path);
      return guard(watch) || procedure;
    },
  });
}

/** For what fails outside a procedure's call: `createContext`, or a stream. */
function watchFormatter(config: Config): void {
  let given = config.errorFormatter;
  function format(this: unknown, failure: { error: unknown }): unknown {
    const unit = currentUnit();
    if (unit) guard(() => noteIfCrash(unit, failure?.error));
    return given.call(this, failure);
  }
  Object.defineProperty(config, "errorFormatter", {
    get: () => (currentUnit() ? format : given),
    set(formatter: Formatter) {
      if (formatter !== format) given = formatter;
    },
  });
}

/** Takes what `initTRPC.create()` gives. */
export function watchRoot(root: Root): void {
  watchFormatter(root._config);
  const create = wrapMethod(root, "router", function (...args): unknown {
    const router = create.apply(this, args) as Router;
    guard(() => watchProcedures(router));
    return router;
  });
  const merge = wrapMethod(root, "mergeRouters", function (...args): unknown {
    // It compares the formatters, and so must see the app's own.
    const router = runInUnit(undefined, () => merge.apply(this, args)) as Router;
    guard(() => watchProcedures(router));
    guard(() => watchFormatter(router._def._config));
    return router;
  });
  noteRecorded("@trpc/server");
}
