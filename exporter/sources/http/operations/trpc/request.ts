// What a request's path asks of tRPC: /base/user.byId, or in a batch /base/user.byId,post.list.
import { collapseIds } from "../../../../map/endpoint";
import { splitTarget } from "../../../../map/target";
import { isCatchAll } from "../../../../map/templates";
import { percentDecode } from "../../../../runtime/text";
import type { UnitOfWork } from "../../../../runtime/unit-of-work";
import { noteRoute, routeTaken } from "../../frameworks/route";
import { BoundedNames } from "../bounded-names";

const PLAIN_PATH = /^[\w/:.-]*$/;

/** The adapters answer under any base, so those are the client's choice too. */
const bases = new BoundedNames();
const asked = (): { first?: string; others?: Set<string> } => ({});

function noteBase(unit: UnitOfWork, sent: string): void {
  const known = routeTaken(unit, 200);
  if (known !== "" && !isCatchAll(known)) return;
  const mount = (unit.request as { baseUrl?: unknown } | undefined)?.baseUrl;
  const base = collapseIds(typeof mount === "string" && mount !== "" ? mount : sent);
  const template = `${PLAIN_PATH.test(base) && bases.admit(base, "") ? base : "/:base"}/:procedure`;
  noteRoute(unit, { template, params: undefined, wasPassedOn: () => false });
}

/** False for a procedure that the app calls by itself. Where no framework has given a route, it also notes one. */
export function isAskedFor(unit: UnitOfWork, procedure: string, separator: string): boolean {
  const path = unit.slot(asked);
  if (path.first === undefined) {
    const [first = "", ...others] = percentDecode(splitTarget(unit.facts.target).path)
      .replace(/\/$/, "")
      .split(",");
    path.first = first;
    path.others = new Set(others);
  }
  const sent = procedure.replaceAll(".", separator);
  if (!path.first.endsWith(`/${sent}`)) return path.others?.has(sent) ?? false;
  noteBase(unit, path.first.slice(0, -sent.length - 1));
  return true;
}
