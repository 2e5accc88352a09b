// What every framework reports: the route that took the request, and whether it handed the request on.
import { mayBeRefusal, preflightMethod } from "../../../map/refusals";
import { isCatchAll } from "../../../map/templates";
import type { TextMap } from "../../../runtime/facts";
import type { UnitOfWork } from "../../../runtime/unit-of-work";

export type Params = Record<string, unknown>;

export interface Place {
  template: string;
  /** Copied at once, since handlers change them. */
  params: Params | undefined;
}

/** Gives the route that would take the request's path with this method. */
type RouteFinder = (method: string) => Place | undefined;

interface RouteMatch extends Place {
  /** Asked when the response is over: did the route leave the answer to whatever comes after it? */
  wasPassedOn(): boolean;
}

const lastMatch = (): Partial<RouteMatch> & { isNamed?: boolean; find?: RouteFinder } => ({});

export function noteRoute(unit: UnitOfWork, { template, params, wasPassedOn }: RouteMatch): void {
  if (unit.isFinished || unit.peek(lastMatch)?.isNamed) return;
  unit.facts.params = params && paramTexts(params);
  const match = unit.slot(lastMatch);
  match.template = template;
  match.wasPassedOn = wasPassedOn;
}

/** The app's own word, which no framework's overrules. */
export function nameRoute(unit: UnitOfWork, template: string, params: Params | undefined): void {
  unit.facts.params = params && paramTexts(params);
  Object.assign(unit.slot(lastMatch), { template, wasPassedOn: undefined, isNamed: true });
}

/** `find` is asked only if middleware seems to have refused the request, or answered its preflight. */
export function offerRouter(unit: UnitOfWork, find: RouteFinder): void {
  if (!unit.isFinished) unit.slot(lastMatch).find = find;
}

export function hasRoute(unit: UnitOfWork): boolean {
  return Boolean(unit.peek(lastMatch)?.template);
}

export function routeTaken(unit: UnitOfWork, status: number): string {
  const { template = "", wasPassedOn, isNamed } = unit.peek(lastMatch) ?? {};
  const isWide = template.includes("*");
  // A route that passed the request on was only a filter if nothing else wanted it, or if it takes any path.
  const wasFilter = wasPassedOn?.() && (status === 404 || isWide);
  if (wasFilter) unit.facts.params = undefined;
  const meant = !isNamed && (template === "" || isWide) && routeMeant(unit, status);
  if (!meant) return wasFilter ? "" : template;
  unit.facts.params = meant.params && paramTexts(meant.params);
  return meant.template;
}

function routeMeant(unit: UnitOfWork, status: number): Place | undefined {
  const { method, headers } = unit.facts;
  if (!mayBeRefusal({ method, headers, status })) return undefined;
  try {
    const meant = unit.peek(lastMatch)?.find?.(preflightMethod({ method, headers }) || method);
    return meant && !isCatchAll(meant.template) ? meant : undefined;
  } catch {
    // Routers throw on a path that is not validly encoded, which is the client's fault and no news.
    return undefined;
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
