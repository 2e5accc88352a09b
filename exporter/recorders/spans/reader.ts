// Hands each span inside a request to the recorder that its attributes call for. The preload and ReqhouseExporter share it.
import { SpanKind, SpanStatusCode } from "@opentelemetry/api";
import type { Config } from "../../../config/schema";
import type { Facts } from "../../runtime/facts";
import { isCache, isRequestSpan, methodOf, statementOf, systemOf } from "../../tracing/attributes";
import { type SpanData, toMilliseconds } from "../../tracing/span-data";
import type { TimedQuery } from "../../tracing/standard-instrumentation";
import { CacheRecorder } from "../cache/recorder";
import { CallRecorder } from "../calls/recorder";
import type { ChildSpan, Operation } from "../child-span";
import { EntryRecorder } from "../entry-recorder";
import { foldRareSums } from "../entry-sums";
import { summaryOf } from "../queries/fingerprint/statement";
import { QueryRecorder } from "../queries/recorder";
import { isNextBookkeeping } from "./next-spans";
import { spanEntry } from "./span-entries";
import { type Lineage, SORT } from "./twins";

/** What is left of a span once it has been read. */
export interface ReadSpan extends Lineage {
  /** Absent if the span leaves no entry. */
  operation: Operation | undefined;
}

const HTTP = "http";
/** Spans that have a database's attributes, but no statement, because they only get a connection ready. */
const CONNECTING = /connect|acquire|checkout|pool/i;

/** `""` for a span that is no query, cache command or call. */
export function productOf({ name, kind, attributes }: SpanData): string {
  const system = systemOf(attributes);
  if (system === "") return kind === SpanKind.CLIENT && methodOf(attributes) !== "" ? HTTP : "";
  const isConnecting =
    statementOf(attributes) === undefined && summaryOf(attributes) === "" && CONNECTING.test(name);
  return isConnecting ? "" : system;
}

export class SpanReader {
  readonly cache: CacheRecorder | undefined;
  readonly #queries: QueryRecorder | undefined;
  readonly #calls: CallRecorder | undefined;
  readonly #others: EntryRecorder | undefined;

  constructor({ queries, cache, calls, spans }: Config["recorders"]) {
    this.#queries = queries ? new QueryRecorder(queries) : undefined;
    this.cache = cache ? new CacheRecorder(cache) : undefined;
    this.#calls = calls ? new CallRecorder(calls) : undefined;
    this.#others = spans ? new EntryRecorder({ ...spans, kind: "span" }) : undefined;
  }

  /** `runningMs` is the time so far of a span that has not ended. */
  read(span: SpanData, runningMs?: number): ReadSpan {
    const product = productOf(span);
    return {
      id: span.spanContext().spanId,
      parentId: span.parentSpanContext?.spanId,
      sort: product === "" ? SORT.other : product === HTTP ? SORT.call : SORT.database,
      product,
      operation: this.#operationOf(span, product, runningMs),
    };
  }

  readTimed({ attributes, durationMs, failed }: TimedQuery): ReadSpan {
    const product = systemOf(attributes);
    const operation = this.#queries?.read(
      { name: "", attributes, durationMs, failed, unfinished: false },
      product,
    );
    return { id: "", parentId: undefined, sort: SORT.database, product, operation };
  }

  /** Call it once, after the request's last entry. */
  finish(facts: Facts): void {
    foldRareSums(facts);
    this.#queries?.finish(facts);
  }

  #operationOf(span: SpanData, product: string, runningMs: number | undefined): Operation | undefined {
    const child: ChildSpan = {
      name: span.name,
      attributes: span.attributes,
      durationMs: runningMs ?? Math.max(0, toMilliseconds(span.duration)),
      failed: span.status.code === SpanStatusCode.ERROR,
      unfinished: runningMs !== undefined,
    };
    if (product === HTTP) return this.#calls?.read(child, methodOf(child.attributes));
    if (product !== "") return (isCache(product) ? this.cache : this.#queries)?.read(child, product);
    // The app's own server span, or a framework's, is the request over again.
    if (!this.#others || isRequestSpan(span) || isNextBookkeeping(span)) return undefined;
    const entry = spanEntry(child, span.instrumentationScope?.name);
    return (facts, offsetMs) => void this.#others?.add(facts, entry, offsetMs);
  }
}
