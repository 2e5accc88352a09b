import type { RecorderConfig } from "../../../config/sections/span-recorders";
import type { Facts } from "../../runtime/facts";
import { cut } from "../../runtime/text";
import { PARAMETERS, statementOf, textOf } from "../../tracing/attributes";
import { type ChildSpan, type Operation, outcomeFlags } from "../child-span";
import { EntryRecorder } from "../entry-recorder";
import { STATEMENT_LIMIT } from "./fingerprint/sql";
import { type QueryReader, queryReader } from "./query-reader";

const MAX_FINGERPRINTS = 10_000;

interface Query {
  name: string;
  message: string;
  durationMs: number;
  flags: string[];
  data: { system: string; parameters?: string };
}

export class QueryRecorder {
  readonly #options: RecorderConfig<"queries">;
  readonly #fingerprintOf: QueryReader;
  readonly #entries: EntryRecorder;
  /** Room of their own for slow statements that come after the cap. */
  readonly #lateSlowEntries: EntryRecorder;
  /** How often each fingerprint has run in a request. */
  readonly #runs = new WeakMap<Facts, Map<string, number>>();

  constructor(options: RecorderConfig<"queries">) {
    this.#options = options;
    this.#fingerprintOf = queryReader(options);
    this.#entries = new EntryRecorder({ ...options, kind: "query", summedData: ["system"] });
    this.#lateSlowEntries = new EntryRecorder({ ...options, kind: "query", summedData: ["system"] });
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
    return this.#add.bind(this, query);
  }

  /** Adds what can only be known of the whole request. */
  finish(facts: Facts): void {
    const { nPlusOne } = this.#options;
    const runs = facts.repeatedQueries + 1 >= nPlusOne && this.#runs.get(facts);
    if (!runs) return;
    for (const { kind, name, flags } of facts.entries)
      if (kind === "query" && (runs.get(name) ?? 0) >= nPlusOne) flags.push("n_plus_one");
  }

  #add(query: Query, facts: Facts, offsetMs: number): void {
    facts.queryCount++;
    facts.dbMs += query.durationMs;
    const runs = this.#runs.get(facts) ?? new Map<string, number>();
    if (runs.size === 0) this.#runs.set(facts, runs);
    const before = runs.get(query.name) ?? 0;
    if (before > 0 || runs.size < MAX_FINGERPRINTS) runs.set(query.name, before + 1);
    if (before > 0) {
      facts.repeatedQueries++;
      query.flags.push("repeated");
    }
    const isLateAndSlow = query.flags.includes("slow") && !this.#entries.hasRoom(facts);
    (isLateAndSlow ? this.#lateSlowEntries : this.#entries).add(facts, query, offsetMs);
  }
}
