// What visit() does. A visit travels with its request, unless it has none or must be stored before that ends.
import { forgetAnswers } from "../../../schema/visit-cache";
import { asId, asVisitor, BY_HINT, ID_HINT } from "../../../schema/visit-terms";
import type { TimedVisit } from "../../map/visits";
import type { VisitOptions } from "../../recorders/visitors/api";
import { report } from "../../runtime/report";
import { toTextMap } from "../../runtime/to-text";
import type { RequestState } from "../../runtime/unit-of-work";
import { visitOutlet } from "./outlet";

const MAX_WAITING_PER_REQUEST = 100;
const MAX_SEQUENCE = 2 ** 32 - 1;

let sequence = 0;

function wrong(name: string, expected: string): never {
  throw new Error(`visit() was not counted: "${name}": expected ${expected}`);
}

function checkVisit(type: unknown, id: unknown, { by, fields, ...rest }: VisitOptions): TimedVisit {
  if (Object.keys(rest).length > 0) wrong("options", "an object with only by and fields");
  sequence = (sequence % MAX_SEQUENCE) + 1;
  return {
    resourceType: (typeof type === "string" && asId(type)) || wrong("type", 'a text such as "article"'),
    resourceId: asId(id) ?? wrong("id", ID_HINT),
    by: by === undefined || by === null ? undefined : (asVisitor(by) ?? wrong("by", BY_HINT)),
    fields: toTextMap(fields ?? undefined),
    timestamp: Date.now(),
    sequence,
  };
}

/** Gives a function that stores the visit at once, or undefined if nothing is recorded. */
export function countVisit(
  state: RequestState | undefined,
  type: unknown,
  id: unknown,
  options: VisitOptions,
): (() => Promise<boolean>) | undefined {
  const outlet = visitOutlet();
  if (!outlet) return undefined;
  const visit = checkVisit(type, id, options);
  const waiting = state?.facts.visits;
  // A WebSocket or an event stream may count visits for days.
  if (waiting && waiting.length < MAX_WAITING_PER_REQUEST) waiting.push(visit);
  else outlet.record(outlet.rowsOf(visit, state));

  return async () => {
    try {
      const rows = outlet.rowsOf(visit, state);
      if (!state?.isFinished && waiting?.includes(visit)) {
        waiting.splice(waiting.indexOf(visit), 1);
        outlet.record(rows);
      }
      if (rows.length === 0) return false;
      const isStored = await outlet.flush(state !== undefined);
      forgetAnswers({ type: visit.resourceType, ids: [visit.resourceId] });
      return isStored;
    } catch (error) {
      report(error);
      return false;
    }
  };
}
