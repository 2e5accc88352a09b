import type { EntryRow, EventRow, PayloadRow, RequestRow, VisitRow } from "../../schema/tables";

/** The rows of one request, ready to store. */
export interface Rows {
  /** Absent for an ignored request, whose tracked events and visits are still stored. */
  request?: RequestRow | undefined;
  entries?: EntryRow[] | undefined;
  payload?: PayloadRow | undefined;
  events?: EventRow[] | undefined;
  visits?: VisitRow[] | undefined;
}
