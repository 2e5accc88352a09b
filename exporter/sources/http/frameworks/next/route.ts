import type { UnitOfWork } from "../../../../runtime/unit-of-work";
import { noteRoute, type Params } from "../route";

const REQUEST_META = Symbol.for("NextInternalRequestMeta");
/** What Next.js renders when no page matches. */
const FALLBACK_PAGE = /^\/(?:_not-found|_error|404)$/;

interface RequestMeta {
  match?: { definition?: { pathname?: string }; params?: Params };
}

/** Next.js leaves the page or route handler that it chose on the request. */
export function readNextRoute(unit: UnitOfWork): void {
  const match = (unit.request as { [REQUEST_META]?: RequestMeta } | undefined)?.[REQUEST_META]?.match;
  const template = match?.definition?.pathname;
  if (!template || FALLBACK_PAGE.test(template)) return;
  noteRoute(unit, { template, params: match?.params, wasPassedOn: () => false });
}
