// Exported spans come in any order. They wait here, and each server span is then read with those below it.
import { clock } from "../../../config/clock";
import type { Identity } from "../../../config/identity";
import type { Config } from "../../../config/schema";
import { ExceptionRecorder } from "../../recorders/exceptions/recorder";
import { SpanReader } from "../../recorders/spans/reader";
import { Twins } from "../../recorders/spans/twins";
import { type Facts, markTruncated } from "../../runtime/facts";
import { guard } from "../../runtime/report";
import { isRequestSpan } from "../../tracing/attributes";
import { type SpanData, toMilliseconds } from "../../tracing/span-data";
import { exceptionsOf, recordExceptions } from "./exceptions";
import { identityReader, readRequest, readResponse, routeOf } from "./server-facts";
import { type SpanNode, SpanTree, spanKey } from "./span-tree";

const MAX_WAITING_REQUESTS = 10_000;
const RELEASED_FOR_ROOM = 100;

/** It holds the span, which the SDK has made anyway. Facts that lived this long would be costly garbage. */
interface Waiting {
  span: SpanData;
  since: number;
  /** The route of a server span inside this one. */
  innerRoute: string;
  isAbsorbed: boolean;
}

interface RequestListener {
  /** Its server span has come. */
  onArrival(identity: Identity): void;
  onComplete(facts: Facts): void;
  onFailure(error: unknown): void;
}

export class Assembler {
  readonly #identityOf: (span: SpanData) => Identity;
  readonly #reader: SpanReader;
  readonly #exceptions: ExceptionRecorder | undefined;
  readonly #listener: RequestListener;
  readonly #tree = new SpanTree();
  /** The oldest first. */
  readonly #waiting: Waiting[] = [];
  /** Those of them that began inside another span of this process, by their key. */
  readonly #nested = new Map<string, Waiting>();

  constructor(config: Config, identity: Identity, listener: RequestListener) {
    this.#identityOf = identityReader(identity);
    this.#reader = new SpanReader(config.recorders);
    const { exceptions } = config.recorders;
    this.#exceptions = exceptions ? new ExceptionRecorder(exceptions) : undefined;
    this.#listener = listener;
  }

  add(span: SpanData, now: number): void {
    const parent = span.parentSpanContext;
    const isNested = parent !== undefined && !parent.isRemote;
    if (isNested) this.#tree.add(spanKey(parent), this.#nodeOf(span));
    if (isRequestSpan(span))
      this.#addRequest({ span, since: now, innerRoute: "", isAbsorbed: false }, isNested);
    else if (!isNested) {
      // A job or a message, whose spans no request will claim. But a request may have begun inside it.
      if (!this.#tree.below(keyOf(span)).some(({ key }) => this.#nested.has(key)))
        this.#tree.take(keyOf(span));
    }
  }

  /** Hands on the requests that have waited for so long. */
  release(waitedMs = 0): void {
    const cutOff = clock.monotonic() - waitedMs;
    this.#releaseFirst(this.#waiting.findLastIndex(({ since }) => since <= cutOff) + 1);
  }

  #addRequest(request: Waiting, isNested: boolean): void {
    const { span } = request;
    if (isNested && this.#nested.has(keyOf(span))) return;
    if (this.#waiting.length >= MAX_WAITING_REQUESTS) this.#releaseFirst(RELEASED_FOR_ROOM);
    if (this.#nested.size > 0) this.#absorbInner(request, this.#tree.below(keyOf(span)));
    if (isNested) this.#nested.set(keyOf(span), request);
    this.#waiting.push(request);
    this.#listener.onArrival(this.#identityOf(span));
  }

  #releaseFirst(count: number): void {
    for (const request of this.#waiting.splice(0, count)) {
      if (request.isAbsorbed) continue;
      try {
        if (this.#nested.size > 0) this.#nested.delete(keyOf(request.span));
        const facts = readRequest(request.span, this.#identityOf(request.span));
        readResponse(request.span, facts);
        guard(() => this.#fold(request, facts));
        this.#listener.onComplete(facts);
      } catch (error) {
        this.#listener.onFailure(error);
      }
    }
  }

  #nodeOf(span: SpanData): SpanNode {
    return {
      ...this.#reader.read(span),
      key: keyOf(span),
      startMs: toMilliseconds(span.startTime),
      exceptions: exceptionsOf(span),
    };
  }

  /** Frameworks such as Next.js make a server span of their own inside that of node:http, and know the route. */
  #absorbInner(request: Waiting, nodes: SpanNode[]): void {
    for (const { key } of nodes) {
      const inner = this.#nested.get(key);
      if (!inner) continue;
      request.innerRoute ||= routeOf(inner.span) || inner.innerRoute;
      inner.isAbsorbed = true;
      this.#nested.delete(key);
    }
  }

  #fold(request: Waiting, facts: Facts): void {
    const { span } = request;
    const key = this.#tree.isUnused ? undefined : keyOf(span);
    const below = key ? this.#tree.take(key) : [];
    this.#absorbInner(request, below);
    facts.route ||= request.innerRoute;
    const exceptions = exceptionsOf(span);
    for (const node of withoutTwins(below).sort((a, b) => a.startMs - b.startMs)) {
      node.operation?.(facts, Math.max(0, node.startMs - toMilliseconds(span.startTime)));
      exceptions.push(...node.exceptions);
    }
    if (this.#exceptions && exceptions.length > 0) recordExceptions(this.#exceptions, facts, exceptions);
    this.#reader.finish(facts);
    if (key && this.#tree.wasCut(key)) markTruncated(facts, "spans");
  }
}

/** `nodes` has each parent before its children. */
function withoutTwins(nodes: SpanNode[]): SpanNode[] {
  if (nodes.length === 0) return nodes;
  const twins = new Twins();
  return nodes
    .toReversed()
    .filter((node) => !twins.isTwin(node, 0))
    .reverse();
}

function keyOf(span: SpanData): string {
  return spanKey(span.spanContext());
}
