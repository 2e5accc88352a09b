import { capitalized } from "./format";
import type { IconName } from "./parts/icons";

interface RecorderLook {
  title: string;
  path: string;
  icon: IconName;
}

/** In the order of the navigation. */
export const BUILT_IN_RECORDERS = new Map<string, RecorderLook>([
  ["query", { title: "Queries", path: "/queries", icon: "query" }],
  ["exception", { title: "Exceptions", path: "/exceptions", icon: "exception" }],
  ["log", { title: "Logs", path: "/logs", icon: "log" }],
  ["cache", { title: "Cache", path: "/cache", icon: "cache" }],
  ["call", { title: "Outgoing calls", path: "/calls", icon: "call" }],
  ["view", { title: "Views", path: entriesPath("view"), icon: "view" }],
  ["operation", { title: "Operations", path: entriesPath("operation"), icon: "span" }],
  ["measure", { title: "Measures", path: entriesPath("measure"), icon: "measure" }],
  ["span", { title: "Spans", path: entriesPath("span"), icon: "span" }],
]);

/** The page that lists entries of any kind. */
export function entriesPath(kind: string): string {
  return `/recorders/${encodeURIComponent(kind)}`;
}

export function recorderLook(kind: string): RecorderLook {
  return (
    BUILT_IN_RECORDERS.get(kind) ?? { title: capitalized(kind), path: entriesPath(kind), icon: "recorder" }
  );
}

/** Built-in recorders come first, in their order. */
export function placeOf(kind: string): number {
  return [...BUILT_IN_RECORDERS.keys(), kind].indexOf(kind);
}
