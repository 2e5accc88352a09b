// Hands each span to the recorder that its attributes call for. The preload and ReqhouseExporter share it.
import { type Attributes, SpanKind, SpanStatusCode } from "@opentelemetry/api";
import type { Config } from "../../../config/schema";
import type { RequestFacts } from "../../runtime/facts";
import { isCache, methodOf, systemOf } from "../../tracing/attributes";
import type { ExportedSpan } from "../../tracing/ended-span";
import { CacheRecorder } from "../cache/recorder";
import { CallRecorder } from "../calls/recorder";
import type { ChildSpan, Operation } from "../operation";
import { QueryRecorder } from "../queries/recorder";

export function toMilliseconds(time: readonly [seconds: number, nanoseconds: number]): number {
  return time[0] * 1e3 + time[1] / 1e6;
}

export function childSpanOf(span: ExportedSpan): ChildSpan {
  const { name, kind } = span;
  const attributes = span.attributes as Attributes;
  const failed = span.status.code === SpanStatusCode.ERROR;
  return { name, kind, attributes, failed, durationMs: Math.max(0, toMilliseconds(span.duration)) };
}

export class SpanRecorders {
  readonly cache: CacheRecorder | undefined;
  readonly #queries: QueryRecorder | undefined;
  readonly #calls: CallRecorder | undefined;

  constructor({ queries, cache, calls }: Config["recorders"]) {
    this.#queries = queries ? new QueryRecorder(queries) : undefined;
    this.cache = cache ? new CacheRecorder(cache) : undefined;
    this.#calls = calls ? new CallRecorder(calls) : undefined;
  }

  read(span: ChildSpan): Operation | undefined {
    const system = systemOf(span.attributes);
    if (isCache(system)) return this.cache?.read(span, system);
    if (system !== "") return this.#queries?.read(span, system);
    const method = methodOf(span.attributes);
    return span.kind === SpanKind.CLIENT && method !== "" ? this.#calls?.read(span, method) : undefined;
  }

  /** Call it once, after the request's last operation. */
  finish(facts: RequestFacts): void {
    this.#queries?.finish(facts);
  }
}
