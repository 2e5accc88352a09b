// What every framework reports: the route that took the request, and whether it handed the request on.
import type { TextMap } from "../../../runtime/facts";
import type { RequestState } from "../../../runtime/unit-of-work";

export type Params = Record<string, unknown>;

interface RouteMatch {
  template: string;
  /** Copied at once, since handlers change them. */
  params: Params | undefined;
  /** Asked when the response is over: did the route leave the answer to whatever comes after it? */
  wasPassedOn(): boolean;
}

const lastMatch = (): { wasPassedOn?: () => boolean } => ({});

export function noteRoute(state: RequestState, { template, params, wasPassedOn }: RouteMatch): void {
  if (state.isFinished) return;
  state.facts.route = template;
  state.facts.params = params && paramTexts(params);
  state.slot(lastMatch).wasPassedOn = wasPassedOn;
}

/** A route that passed the request on was only a filter if nothing else wanted it, or if it takes any path. */
export function settleRoute(state: RequestState): void {
  const { facts } = state;
  if (state.peek(lastMatch)?.wasPassedOn?.() && (facts.status === 404 || facts.route.includes("*"))) {
    facts.route = "";
    facts.params = undefined;
  }
}

/** "/orgs/:org" and "/" make "/orgs/:org". */
export function joinTemplates(prefix: string, path: string): string {
  if (prefix === "") return path;
  return path === "/" ? prefix : prefix.replace(/\/$/, "") + path;
}

function paramTexts(params: Params): TextMap | undefined {
  let texts: TextMap | undefined;
  for (const name of Object.keys(params)) {
    // A wildcard gives its segments.
    const value = Array.isArray(params[name]) ? params[name].join("/") : params[name];
    if (typeof value !== "string") continue;
    texts ??= Object.create(null) as TextMap;
    texts[name] = value;
  }
  return texts;
}
