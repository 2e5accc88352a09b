import type { IncomingMessage, ServerResponse } from "node:http";
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import type { RequestRow } from "../../schema/tables";
import type { Facts } from "../runtime/facts";
import type { UnitOfWork } from "../runtime/unit-of-work";
import type { Tracing } from "../tracing/provider";
import type { SpanData } from "../tracing/span-data";

/** How a recorder follows each unit of work. Whatever a hook throws is reported and goes no further. */
export interface Hooks {
  /** Returns true if it answers the request itself, which then neither reaches the app nor is recorded. */
  intercept?(request: IncomingMessage, response: ServerResponse): boolean;
  /** Before the app gets the work. */
  onStart?(unit: UnitOfWork): void;
  /** `isDriver` is true for a span of our own instrumentations. */
  onChildStart?(unit: UnitOfWork, span: SpanData, isDriver: boolean): void;
  onChildEnd?(unit: UnitOfWork, span: SpanData): void;
  /** The unit's span has ended; the last moment to add facts. */
  onEnd?(unit: UnitOfWork): void;
  /** The request was mapped, and is not ignored. The unit has given its facts away. */
  onRow?(unit: UnitOfWork, row: RequestRow, facts: Facts): void;
  /** Entries that came after their unit's row are about to be stored. */
  onLateEntries?(facts: Facts): void;
}

export interface HooksSetup {
  config: Config;
  identity: Identity;
  tracing: Tracing;
  /** Stores the entries that `add` makes, which belong to no unit of work. */
  addLoneEntries(add: (facts: Facts) => void): void;
}

/** Called once, when recording starts. It gives nothing for a recorder that is off. */
export type HooksFactory = (setup: HooksSetup) => Hooks | false | undefined;
