// What an API behind one URL was asked to do: the name in the request's endpoint, and an entry for each operation.
import { EntryRecorder } from "../../../recorders/entry-recorder";
import type { UnitOfWork } from "../../../runtime/unit-of-work";

/** One name for every mix of operations, since clients combine them freely. */
const BATCH = "batch";

const entries = new EntryRecorder({ kind: "operation" });

export function nameOperation(unit: UnitOfWork, name: string): void {
  if (unit.isFinished) return;
  const { facts } = unit;
  facts.operation = facts.operation === "" || facts.operation === name ? name : BATCH;
}

export interface Started {
  unit: UnitOfWork;
  name: string;
  /** The client's own name for it, where that was not taken. */
  message?: string | undefined;
  offsetMs: number;
}

export function endOperation({ unit, name, message, offsetMs }: Started, hasCrashed: boolean): void {
  if (!unit.takesEntries) return;
  const entry = {
    name,
    message,
    durationMs: unit.elapsedMs() - offsetMs,
    flags: hasCrashed ? ["failed"] : [],
  };
  entries.add(unit.facts, entry, offsetMs);
}
