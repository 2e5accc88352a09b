import { UsageError } from "../../../config/errors";
import { DURATION_HINT, parseDuration } from "../../../config/units";
import { toText } from "../../runtime/to-text";
import { EntryRecorder, type RecorderEntry } from "../entry-recorder";

export interface RecorderOptions {
  /** Names the entries in queries and in the inspector, like "mail" or "job". */
  kind: string;
  /** How long the entries are kept, like "7d". By default as long as other entries. */
  keep?: string | undefined;
  /** Entries kept one by one per request, 100 by default. Later ones are summed up by name. */
  maxPerRequest?: number | undefined;
}

export interface Recorder {
  readonly kind: string;
  /** Adds an entry to the current request. Outside a request it does nothing. It never throws. */
  record(entry: RecorderEntry): void;
}

/** Reports compute with the entries of these, and so parts of them are not searched for secrets. */
const BUILT_IN_KINDS = ["query", "cache", "call", "exception", "log", "view", "measure"];

/** Throws on wrong options, so call it at start-up. */
export function defineRecorder({ kind, keep, maxPerRequest }: RecorderOptions): Recorder {
  if (typeof kind !== "string" || !/^[a-z][\w-]{0,39}$/.test(kind)) {
    throw new UsageError(
      `a recorder's "kind": expected a short lower-case name such as "mail", got ${toText(kind)}`,
    );
  }
  if (BUILT_IN_KINDS.includes(kind))
    throw new UsageError(`a recorder's "kind": "${kind}" is built in; choose another name`);
  const keepMs = keep === undefined ? 0 : parseDuration(String(keep));
  if (keepMs === undefined) throw new UsageError(`recorder ${kind}: "keep": expected ${DURATION_HINT}`);
  if (maxPerRequest !== undefined && (!Number.isInteger(maxPerRequest) || maxPerRequest < 0)) {
    throw new UsageError(`recorder ${kind}: "maxPerRequest": expected a whole number, 0 or more`);
  }
  const recorder = new EntryRecorder({ kind, keep: keepMs, maxPerRequest });
  return { kind, record: (entry) => recorder.record(entry) };
}
