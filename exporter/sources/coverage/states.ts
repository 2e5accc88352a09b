import type { Config } from "../../../config/schema";
import type { Library } from "./library";

/** Stored in reports, so a name never changes its meaning. */
export type State = "recorded" | "app_spans" | "off" | "unsupported" | "unsupported_version" | "bundled";

const RECORDER_OF_KIND = { driver: "queries", cache: "cache", logger: "logs" } as const;

export function isGap(state: string): boolean {
  return ["unsupported", "unsupported_version", "bundled"].includes(state);
}

export function isAtLeast(version: string, least: string): boolean {
  return version.localeCompare(least, "en", { numeric: true }) >= 0;
}

/** The config key that keeps the library from being recorded, if one does. */
export function switchedOffBy({ kind }: Library, recorders: Config["recorders"]): string | undefined {
  if (kind === "framework" || kind === "api" || recorders[RECORDER_OF_KIND[kind]]) return undefined;
  return `recorders.${RECORDER_OF_KIND[kind]}`;
}

/** What to expect of an installed copy. An unknown version gets the benefit of the doubt. */
export function stateByVersion({ versions }: Library, version: string): State {
  if (!versions) return "unsupported";
  const isKnown = isAtLeast(version, versions[0]) && Number.parseInt(version, 10) <= versions[1];
  return isKnown || version === "" ? "recorded" : "unsupported_version";
}
