// Folds the spans below each server span into one request's facts.
import type { Attributes } from "@opentelemetry/api";
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import { ExceptionRecorder } from "../capture/diagnostics/exceptions/recorder";
import { systemOf } from "../capture/recorders/attributes";
import { childSpanOf, SpanRecorders, toMilliseconds } from "../capture/recorders/span-recorders";
import type { RequestFacts } from "../map/facts";
import { guard } from "../report";
import { exceptionsOf, recordExceptions } from "./exceptions";
import type { ExportedSpan } from "./exported-span";
import { isRequestSpan, serverFacts } from "./server-facts";
import { type SpanNode, SpanTree, spanKey } from "./span-tree";

const MAX_WAITING_REQUESTS = 10_000;

interface Waiting {
  facts: RequestFacts;
  node: SpanNode;
  since: number;
}

interface RequestListener {
  /** Its server span has come. */
  onArrival(facts: RequestFacts): void;
  onComplete(facts: RequestFacts): void;
}

export class Assembler {
  readonly #identity: Identity;
  readonly #recorders: SpanRecorders;
  readonly #exceptions: ExceptionRecorder | undefined;
  readonly #listener: RequestListener;
  readonly #tree = new SpanTree();
  /** The oldest first. */
  readonly #waiting = new Map<string, Waiting>();

  constructor(config: Config, identity: Identity, listener: RequestListener) {
    this.#identity = identity;
    this.#recorders = new SpanRecorders(config.recorders);
    const { exceptions } = config.recorders;
    this.#exceptions = exceptions ? new ExceptionRecorder(exceptions) : undefined;
    this.#listener = listener;
  }

  add(span: ExportedSpan): void {
    const node = this.#nodeOf(span);
    const parent = span.parentSpanContext;
    const hasLocalParent = parent !== undefined && !parent.isRemote;
    if (hasLocalParent) this.#tree.add(spanKey(parent), node);
    if (isRequestSpan(span)) {
      if (this.#waiting.has(node.key)) return;
      if (this.#waiting.size >= MAX_WAITING_REQUESTS) this.release();
      const request = { facts: serverFacts(span, this.#identity), node, since: performance.now() };
      this.#absorbInner(request, this.#tree.below(node.key));
      this.#waiting.set(node.key, request);
      this.#listener.onArrival(request.facts);
    } else if (!hasLocalParent) {
      // A job or a message, whose spans no request will claim. But a request may have begun inside it.
      if (!this.#tree.below(node.key).some(({ key }) => this.#waiting.has(key))) this.#tree.take(node.key);
    }
  }

  /** Hands on the requests that have waited for so long. */
  release(waitedMs = 0): void {
    const cutOff = performance.now() - waitedMs;
    for (const [key, request] of this.#waiting) {
      if (request.since > cutOff) return;
      this.#waiting.delete(key);
      guard(() => this.#fold(request));
      this.#listener.onComplete(request.facts);
    }
  }

  #nodeOf(span: ExportedSpan): SpanNode {
    return {
      key: spanKey(span.spanContext()),
      startMs: toMilliseconds(span.startTime),
      isDatabase: systemOf(span.attributes as Attributes) !== "",
      operation: this.#recorders.read(childSpanOf(span)),
      exceptions: exceptionsOf(span),
    };
  }

  /** Frameworks such as Next.js make a server span of their own inside that of node:http, and know the route. */
  #absorbInner({ facts }: Waiting, nodes: SpanNode[]): void {
    for (const { key } of nodes) {
      facts.route ||= this.#waiting.get(key)?.facts.route ?? "";
      this.#waiting.delete(key);
    }
  }

  #fold(request: Waiting): void {
    const { facts, node } = request;
    const nodes = this.#tree.take(node.key).sort((a, b) => a.startMs - b.startMs);
    this.#absorbInner(request, nodes);
    for (const { operation, startMs } of nodes) operation?.(facts, Math.max(0, startMs - node.startMs));
    const exceptions = node.exceptions.concat(nodes.flatMap((each) => each.exceptions));
    if (this.#exceptions && exceptions.length > 0) recordExceptions(this.#exceptions, facts, exceptions);
    this.#recorders.finish(facts);
    if (this.#tree.wasCut(node.key)) facts.markTruncated("spans");
  }
}
