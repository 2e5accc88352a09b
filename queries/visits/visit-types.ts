import type { Id, VisitBy } from "../../schema/visit-terms";
import type { OneOrMany } from "../check-input";
import type { CountRange, VisitFilter, VisitOrder, VisitPaging } from "./visit-filter";

export interface VisitCounts {
  /** The resource's id. */
  id: string;
  total: number;
  unique: number;
}

/** A visitor or a resource. Times are ISO text. */
export interface VisitSummary {
  type: string;
  id: string;
  count: number;
  firstVisit: string;
  lastVisit: string;
}

export interface StoredVisit {
  time: string;
  type: string;
  id: string;
  by: { type: string; id: string };
  ip: string;
  fields: Record<string, string>;
}

/** Every figure is exact. A wrong filter rejects with an error that names the key. */
export interface VisitCounters {
  /** Whether any visit fits. */
  visited(filter?: VisitFilter & CountRange): Promise<boolean>;
  visitedBy(filter: VisitFilter & CountRange & { by: VisitBy }): Promise<boolean>;
  /** The number of visits. */
  total(filter?: VisitFilter & CountRange): Promise<number>;
  /** The number of different visitors. */
  unique(filter?: VisitFilter & CountRange): Promise<number>;
  /** `total` and `unique` of each id, in the order given, from one query. */
  counts(filter: VisitFilter & CountRange & { type: string; id: readonly Id[] }): Promise<VisitCounts[]>;
  visitors(filter?: VisitFilter & CountRange & VisitOrder): Promise<VisitSummary[]>;
  resources(filter?: VisitFilter & CountRange & VisitOrder): Promise<VisitSummary[]>;
  /** The visits themselves, by time. */
  list(filter?: VisitFilter & VisitPaging): Promise<StoredVisit[]>;
  /** Sets counters back to zero: those of the ids, or without the key `id` all of the type. */
  reset(resources: { type: string; id?: OneOrMany<Id> }): Promise<void>;
}
