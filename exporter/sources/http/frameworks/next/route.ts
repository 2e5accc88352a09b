import type { UnitOfWork } from "../../../../runtime/unit-of-work";
import { joinTemplates, noteRoute, offerRouter, type Params, type Place } from "../route";
import { actionOf } from "./actions";
import { type Build, findPage } from "./manifest";

export interface NextServer extends Build {
  nextConfig: { basePath?: string };
}

const pageRan = (): true => true;

function placeOf({ nextConfig }: NextServer, page: string, params: Params | undefined): Place {
  return { template: joinTemplates(nextConfig.basePath ?? "", page), params };
}

/** To Next.js, route handlers and API routes are pages too. */
export function notePage(
  unit: UnitOfWork,
  server: NextServer,
  page: string,
  params: Params | undefined,
): void {
  if (unit.isFinished) return;
  unit.slot(pageRan);
  noteRoute(unit, { ...placeOf(server, page, params), wasPassedOn: () => false });
}

export function noteMiddleware(unit: UnitOfWork, server: NextServer, path: string): void {
  offerRouter(unit, () => {
    const found = findPage(server, path);
    return found && placeOf(server, found.page, found.params);
  });
}

/** For when the response is over, since the actions' names load with the first page. */
export function nameNextAction(unit: UnitOfWork): void {
  if (unit.peek(pageRan)) unit.facts.operation ||= actionOf(unit.facts);
}
