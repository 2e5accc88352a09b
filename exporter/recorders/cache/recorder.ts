import type { Facts } from "../../runtime/facts";
import { CACHE_HITS, CACHE_READS, operationOf, statementOf } from "../../tracing/attributes";
import { type ChildSpan, type Operation, outcomeFlags } from "../child-span";
import { type EntryLimits, EntryRecorder } from "../entry-recorder";

/** What a client sends of its own accord to keep a connection going. */
const HOUSEKEEPING = /^(?:CONNECT|AUTH|HELLO|SELECT|CLIENT|INFO|PING|QUIT|CLUSTER|READONLY|ASKING|COMMAND|)$/;

interface CacheUse {
  store: string;
  command: string;
  reads: number;
  hits: number;
  durationMs: number;
  flags: string[];
}

export class CacheRecorder {
  readonly #entries: EntryRecorder;

  constructor(limits: EntryLimits) {
    this.#entries = new EntryRecorder({ ...limits, kind: "cache", summedData: ["reads", "hits"] });
  }

  read(span: ChildSpan, store: string): Operation | undefined {
    const { attributes, durationMs } = span;
    const statement = statementOf(attributes) ?? operationOf(attributes);
    // Only the first word: keys and values follow it.
    const command = /^[\w.]{0,40}/.exec(statement)?.[0].toUpperCase() ?? "";
    if (HOUSEKEEPING.test(command)) return undefined;
    const hit = attributes["cache.hit"];
    const reads = Number(attributes[CACHE_READS] ?? hit !== undefined);
    const hits = Number(attributes[CACHE_HITS] ?? hit === true);
    return this.add.bind(this, { store, command, reads, hits, durationMs, flags: outcomeFlags(span) });
  }

  add({ store, command, reads, hits, durationMs, flags }: CacheUse, facts: Facts, offsetMs: number): void {
    facts.cacheReads += reads;
    facts.cacheHits += hits;
    if (hits > 0) flags.push("hit");
    if (hits < reads) flags.push("miss");
    const entry = { name: store, message: command, durationMs, flags, data: { reads, hits } };
    this.#entries.add(facts, entry, offsetMs);
  }
}
