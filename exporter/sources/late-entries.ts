// Entries that come after their request's row: an exception, or the work of a handler whose client has left.
// They gather on new facts for a moment, are stored under the request's id, and the unit is released again.
import { clock } from "../../config/clock";
import type { Ingest } from "../ingest";
import { REDACTED } from "../map/redaction/ranges";
import { resumedFacts } from "../map/remains";
import type { Entry, Facts } from "../runtime/facts";
import { guard } from "../runtime/report";
import { NO_TEXTS } from "../runtime/text";
import { UnitOfWork } from "../runtime/unit-of-work";

const GATHER_MS = 200;
/** Past the caps each gathering still adds sums, and a timer that the handler left may run for ever. */
const MAX_ROWS_PER_REQUEST = 10_000;

/** Without the request's secrets, no free text can be called safe. */
function withoutTexts(entry: Entry): Entry {
  const data = entry.kind === "cache" ? entry.data : NO_TEXTS;
  return { ...entry, message: entry.message && REDACTED, data, tags: NO_TEXTS };
}

export function resumeFinishedUnits(ingest: Ingest, beforeStoring: (facts: Facts) => void): void {
  const resumed = new Set<UnitOfWork>();

  function store(unit: UnitOfWork): void {
    const { remains } = unit;
    const facts = unit.takeFacts();
    if (!facts || !remains || remains.storedEntries >= MAX_ROWS_PER_REQUEST) return;
    beforeStoring(facts);
    if (remains.secrets === undefined) facts.entries = facts.entries.map(withoutTexts);
    ingest.add(facts, (mapped) => {
      if (mapped.remains)
        unit.remains =
          remains.secrets === undefined ? { ...mapped.remains, secrets: undefined } : mapped.remains;
    });
  }

  function storeAll(): void {
    for (const unit of resumed) {
      guard(() => store(unit));
      // A running query needs the slot that holds its start.
      if (unit.runningDrivers > 0 && unit.takesEntries) continue;
      unit.release();
      resumed.delete(unit);
    }
    if (resumed.size > 0) storeSoon();
  }

  function storeSoon(): void {
    clock.outsideApp(() => clock.setTimeout(storeAll, GATHER_MS).unref());
  }

  ingest.beforeProcessEnd(storeAll);
  UnitOfWork.resume = (unit) => {
    // Mapping what came before is what leaves the remains.
    ingest.settle();
    if (resumed.size === 0) storeSoon();
    resumed.add(unit);
    return resumedFacts(ingest.identity, unit.remains);
  };
}
