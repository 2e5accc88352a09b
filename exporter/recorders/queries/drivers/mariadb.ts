// Every way to run a statement makes a command, in the context of its caller. A connection is no place for the hook:
// it keeps its own reference to the method that queues commands, from before a server listens.
import type { EventEmitter } from "node:events";
import type { Span } from "@opentelemetry/api";
import { noteRecorded } from "../../../runtime/coverage";
import { guard } from "../../../runtime/report";
import { currentUnit } from "../../../runtime/unit-of-work";
import type { DriverSetup, LibraryFile } from "../../../tracing/standard-instrumentation";
import type { Method } from "../../../tracing/wrap-beside-otel";
import { bindEvents, boundToCaller } from "./callbacks";
import { endSpan, startStatement } from "./sql-spans";

interface Command extends EventEmitter {
  /** `executeCommand` is set where a statement is prepared and run in one go. */
  cmdParam?: { sql?: unknown; values?: unknown; executeCommand?: object; callback?: unknown };
  resolve?: Method;
  reject?: Method;
}

const spans = new WeakMap<object, Span>();

/** Calls `listener` when an instance is given the property, which is an ordinary one from then on. */
function onAssigned(prototype: object, name: string, listener: (command: Command) => void): void {
  Object.defineProperty(prototype, name, {
    configurable: true,
    set(value) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      guard(() => listener(this));
    },
  });
}

function follow(command: Command, setup: DriverSetup | undefined): void {
  const { cmdParam, resolve, reject } = command;
  if (typeof resolve !== "function" || typeof reject !== "function") return;
  const start = (): Span | undefined =>
    setup && typeof cmdParam?.sql === "string" && currentUnit()
      ? startStatement(setup, "mysql", [cmdParam.sql, cmdParam.values])
      : undefined;
  /** A statement that cannot be prepared has failed, whether or not its execution was sent along. */
  const unprepared = (): Span | undefined =>
    cmdParam?.executeCommand ? spans.get(cmdParam.executeCommand) : start();
  const isPrepare = "readPrepareResultPacket" in command;
  const span = isPrepare ? undefined : start();
  if (span) spans.set(command, span);
  command.resolve = boundToCaller(function (...args) {
    if (span) endSpan(span);
    return resolve.apply(this, args);
  });
  command.reject = boundToCaller(function (...args) {
    const failed = isPrepare ? guard(unprepared) : span;
    if (failed) endSpan(failed, true);
    return reject.apply(this, args);
  });
  // The callback API leaves this `undefined` for a query that tells of its rows by events.
  if (cmdParam && "callback" in cmdParam && !cmdParam.callback) bindEvents(command);
}

/** Without `setup`, callbacks keep their request and nothing is recorded. */
export function instrument({ exports: { prototype } }: LibraryFile, setup: DriverSetup | undefined): void {
  // The constructor assigns it after `cmdParam` and `resolve`.
  onAssigned(prototype, "reject", (command) => follow(command, setup));
  onAssigned(prototype, "inStream", (command) => bindEvents(Reflect.get(command, "inStream")));
  if (setup) noteRecorded("mariadb");
}
