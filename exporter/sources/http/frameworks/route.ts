// What every framework reports: the route that took the request, and whether it handed the request on.
import type { TextMap } from "../../../runtime/facts";
import type { UnitOfWork } from "../../../runtime/unit-of-work";

export type Params = Record<string, unknown>;

interface RouteMatch {
  template: string;
  /** Copied at once, since handlers change them. */
  params: Params | undefined;
  /** Asked when the response is over: did the route leave the answer to whatever comes after it? */
  wasPassedOn(): boolean;
}

const lastMatch = (): Partial<RouteMatch> & { isNamed?: boolean } => ({});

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

export function hasRoute(unit: UnitOfWork): boolean {
  return Boolean(unit.peek(lastMatch)?.template);
}

/** A route that passed the request on was only a filter if nothing else wanted it, or if it takes any path. */
export function routeTaken(unit: UnitOfWork, status: number): string {
  const { template = "", wasPassedOn } = unit.peek(lastMatch) ?? {};
  if (!wasPassedOn?.() || (status !== 404 && !template.includes("*"))) return template;
  unit.facts.params = undefined;
  return "";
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
