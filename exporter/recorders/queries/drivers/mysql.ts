import type { EventEmitter } from "node:events";
import { noteRecorded } from "../../../runtime/coverage";
import { guard } from "../../../runtime/report";
import { currentUnit } from "../../../runtime/unit-of-work";
import type { DriverSetup, LibraryFile } from "../../../tracing/standard-instrumentation";
import { wrapBesideOtel } from "../../../tracing/wrap-beside-otel";
import { endWithCommand, startStatement } from "./sql-spans";

/** Any command of the protocol. A query's text has its values in it by now. */
type Sequence = EventEmitter & { sql?: unknown; values?: unknown };

export function instrument({ exports: Protocol }: LibraryFile, setup: DriverSetup): void {
  const enqueue = wrapBesideOtel(Protocol.prototype, "_enqueue", function (...args) {
    const sequence = args[0] as Sequence;
    if (typeof sequence.sql === "string" && currentUnit())
      guard(() =>
        endWithCommand(
          startStatement(setup, "mysql", [sequence.sql, sequence.values]),
          sequence,
          "_callback",
        ),
      );
    return enqueue.apply(this, args);
  });
  noteRecorded("mysql");
}
