import type { RecorderConfig } from "../../../config/sections/span-recorders";
import type { RequestFacts } from "../../runtime/facts";
import { cut } from "../../runtime/text";
import { PARAMETERS, statementOf, textOf } from "../../tracing/attributes";
import { FlaggedRecorder } from "../flagged-recorder";
import { type ChildSpan, type Operation, outcomeFlags } from "../operation";
import { STATEMENT_LIMIT } from "./fingerprint/sql";
import { type QueryReader, queryReader } from "./query-reader";

const MAX_FINGERPRINTS = 10_000;
const OTHER = "(other)";

interface Query {
  name: string;
  message: string;
  durationMs: number;
  flags: string[];
  data: { system: string; parameters?: string };
}

interface Sum {
  flags: string[];
  system: string;
  offsetMs: number;
  durationMs: number;
  count: number;
}

/** One fingerprint in one request. */
interface Tally {
  count: number;
  /** Its runs past the cap, by their flags. */
  sums?: Map<string, Sum>;
}

export class QueryRecorder {
  readonly #options: RecorderConfig<"queries">;
  readonly #fingerprintOf: QueryReader;
  readonly #entries: FlaggedRecorder;
  /** Room of their own for slow statements that come after the cap. */
  readonly #lateSlowEntries: FlaggedRecorder;
  readonly #tallies = new WeakMap<RequestFacts, Map<string, Tally>>();

  constructor(options: RecorderConfig<"queries">) {
    this.#options = options;
    this.#fingerprintOf = queryReader(options);
    this.#entries = new FlaggedRecorder("query", options);
    this.#lateSlowEntries = new FlaggedRecorder("query", options);
  }

  read(span: ChildSpan, system: string): Operation | undefined {
    const name = this.#fingerprintOf(span, system);
    if (name === false) return undefined;
    const { durationMs, attributes } = span;
    const query: Query = { name, message: "", durationMs, flags: outcomeFlags(span), data: { system } };
    if (durationMs >= this.#options.slow) query.flags.push("slow");
    if (this.#options.values) {
      query.message = cut(statementOf(attributes) ?? "", STATEMENT_LIMIT);
      if (PARAMETERS in attributes) query.data.parameters = textOf(attributes[PARAMETERS]);
    }
    return this.#operationOf(query);
  }

  /** Adds what can only be known of the whole request. */
  finish(facts: RequestFacts): void {
    const tallies = facts.queryCount > 0 && this.#tallies.get(facts);
    if (!tallies) return;
    if (!this.#entries.hasRoom(facts)) this.#addSums(facts, tallies);
    if (facts.repeatedQueries + 1 < this.#options.nPlusOne) return;
    for (const { kind, name, flags } of facts.entries) {
      const count = kind === "query" && name !== OTHER ? (tallies.get(name)?.count ?? 0) : 0;
      if (count >= this.#options.nPlusOne) flags.push("n_plus_one");
    }
  }

  #operationOf(query: Query): Operation {
    return (facts, offsetMs) => {
      facts.queryCount++;
      facts.dbMs += query.durationMs;
      const tally = this.#count(facts, query);
      if (this.#entries.hasRoom(facts)) this.#entries.add(facts, query, offsetMs);
      else if (query.flags.includes("slow") && this.#lateSlowEntries.hasRoom(facts)) {
        this.#lateSlowEntries.add(facts, query, offsetMs);
      } else addToSum(tally, query, offsetMs);
    };
  }

  #count(facts: RequestFacts, query: Query): Tally {
    let tallies = this.#tallies.get(facts);
    if (!tallies) {
      tallies = new Map();
      this.#tallies.set(facts, tallies);
    }
    const name = tallies.size < MAX_FINGERPRINTS || tallies.has(query.name) ? query.name : OTHER;
    const tally = tallies.get(name) ?? { count: 0 };
    if (tally.count++ === 0) tallies.set(name, tally);
    else if (name !== OTHER) {
      facts.repeatedQueries++;
      query.flags.push("repeated");
    }
    return tally;
  }

  /** The most frequent go first, because only so many sums keep their name. */
  #addSums(facts: RequestFacts, tallies: Map<string, Tally>): void {
    for (const [name, { sums }] of [...tallies].sort(([, a], [, b]) => b.count - a.count)) {
      for (const { flags, system, offsetMs, durationMs, count } of sums?.values() ?? []) {
        const entry = this.#entries.sum(facts, { name, flags, durationMs }, offsetMs);
        entry.count += count - 1;
        entry.data = { system };
      }
    }
  }
}

function addToSum(tally: Tally, { flags, data, durationMs }: Query, offsetMs: number): void {
  tally.sums ??= new Map();
  const sum = tally.sums.get(flags.join()) ?? {
    flags,
    system: data.system,
    offsetMs,
    durationMs: 0,
    count: 0,
  };
  sum.count++;
  sum.durationMs += durationMs;
  tally.sums.set(flags.join(), sum);
}
