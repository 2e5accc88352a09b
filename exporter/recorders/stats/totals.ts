import type { EndpointStats, RequestStats } from "../../../config/sections/diagnostics";
import { OTHER_ENDPOINT } from "../../map/endpoint";

const MAX_GROUPS = 1000;

/** Running figures per group, such as per endpoint. Groups past the limit share one. */
export class Totals<Group extends { method: string; endpoint: string }> {
  readonly #groups = new Map<string, Group & EndpointStats>();

  /** Gives the group's figures with this request in them. */
  add(wanted: Group, request: RequestStats): Group & EndpointStats {
    const hasRoom = this.#groups.size < MAX_GROUPS || this.#groups.has(JSON.stringify(wanted));
    const group = hasRoom ? wanted : otherGroup(wanted);
    const key = JSON.stringify(group);
    const before = this.#groups.get(key);
    const requests = (before?.requests ?? 0) + 1;
    const mean = (soFar: number | undefined, value: number): number =>
      ((soFar ?? 0) * (requests - 1) + value) / requests;
    const spaces = Object.entries(request.heapBytesBySpace);
    const after = {
      ...group,
      requests,
      avgDurationMs: mean(before?.avgDurationMs, request.durationMs),
      avgViewMs: mean(before?.avgViewMs, request.viewMs),
      avgDbMs: mean(before?.avgDbMs, request.dbMs),
      avgHeapBytes: mean(before?.avgHeapBytes, request.heapBytes),
      avgHeapBytesBySpace: Object.fromEntries(
        spaces.map(([space, bytes]) => [space, mean(before?.avgHeapBytesBySpace[space], bytes)]),
      ),
      inexact: request.inexact || Boolean(before?.inexact),
      avgQueries: mean(before?.avgQueries, request.queries),
      minQueries: Math.min(before?.minQueries ?? request.queries, request.queries),
      maxQueries: Math.max(before?.maxQueries ?? 0, request.queries),
    };
    this.#groups.set(key, after);
    return after;
  }

  /** The busiest first. */
  all(): (Group & EndpointStats)[] {
    return [...this.#groups.values()].sort((a, b) => b.requests - a.requests);
  }
}

function otherGroup<Group extends object>(like: Group): Group {
  return Object.fromEntries(
    Object.keys(like).map((key) => [key, key === "endpoint" ? OTHER_ENDPOINT : "*"]),
  ) as Group;
}
