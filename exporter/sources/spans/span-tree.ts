// Spans that wait for their request. They end, and so are exported, before their parents as a rule.
import type { ReadSpan } from "../../recorders/spans/reader";
import type { ExceptionEvent } from "./exceptions";

const MAX_WAITING_SPANS = 50_000;

export interface SpanNode extends ReadSpan {
  key: string;
  startMs: number;
  exceptions: ExceptionEvent[];
}

export function spanKey({ traceId, spanId }: { traceId: string; spanId: string }): string {
  return `${traceId}-${spanId}`;
}

const traceOf = (key: string): string => key.slice(0, key.indexOf("-"));

export class SpanTree {
  /** By parent, the oldest first. */
  readonly #children = new Map<string, Map<string, SpanNode>>();
  readonly #cutTraces = new Set<string>();
  #size = 0;

  /** While it holds, no request need ask for its spans. */
  get isUnused(): boolean {
    return this.#size + this.#cutTraces.size === 0;
  }

  add(parentKey: string, node: SpanNode): void {
    const siblings = this.#children.get(parentKey) ?? new Map<string, SpanNode>();
    if (!siblings.has(node.key)) this.#size++;
    this.#children.set(parentKey, siblings.set(node.key, node));
    if (this.#size > MAX_WAITING_SPANS) this.#dropOldest();
  }

  /** All that is below a span, each parent before its children. */
  below(key: string): SpanNode[] {
    if (!this.#children.has(key)) return [];
    // A set, so that parents that form a ring end the walk too.
    const nodes = new Set(this.#children.get(key)?.values());
    for (const node of nodes)
      for (const child of this.#children.get(node.key)?.values() ?? []) nodes.add(child);
    return [...nodes];
  }

  /** Removes and gives what is below a span. */
  take(key: string): SpanNode[] {
    const nodes = this.below(key);
    for (const node of nodes) this.#remove(node.key);
    this.#remove(key);
    return nodes;
  }

  /** Whether spans of this span's trace were dropped for lack of room. */
  wasCut(key: string): boolean {
    return this.#cutTraces.has(traceOf(key));
  }

  /** Many at once, because finding the first key of a map is slow after many deletions. */
  #dropOldest(): void {
    for (const trace of this.#cutTraces)
      if (this.#cutTraces.size > MAX_WAITING_SPANS) this.#cutTraces.delete(trace);
    for (const parentKey of this.#children.keys()) {
      if (this.#size <= MAX_WAITING_SPANS * 0.9) return;
      this.#remove(parentKey);
      this.#cutTraces.add(traceOf(parentKey));
    }
  }

  #remove(parentKey: string): void {
    this.#size -= this.#children.get(parentKey)?.size ?? 0;
    this.#children.delete(parentKey);
  }
}
