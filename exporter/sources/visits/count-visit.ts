// What visit() does. A visit travels with its request, unless it has none or must be stored before that ends.
import { clock } from "../../../config/clock";
import { isDisabled } from "../../../config/environment";
import { forgetAnswers } from "../../../schema/visit-cache";
import { asId, asVisitor, BY_HINT, ID_HINT, type VisitOptions } from "../../../schema/visit-terms";
import type { Ingest } from "../../ingest";
import { userOf } from "../../recorders/visitors/user";
import { Facts, type Visit } from "../../runtime/facts";
import { randomNonce } from "../../runtime/ids";
import { report } from "../../runtime/report";
import { toTextMap } from "../../runtime/to-text";
import type { UnitOfWork } from "../../runtime/unit-of-work";
import { preloaded } from "../preload";
import { startUp } from "../start-up";

const MAX_WAITING_PER_REQUEST = 100;
const MAX_SEQUENCE = 2 ** 32 - 1;

const TIMEOUT_MS = 5000;
/** A script's first visit may have to start the embedded engine, and holds up no response. */
const ENGINE_START_TIMEOUT_MS = 60_000;

let sequence = 0;
let own: { ingest: Ingest | undefined } | undefined;

/** The preload's, or else one of its own. Undefined where recording is off, or the config is wrong. */
function visitIngest(): Ingest | undefined {
  if (preloaded.start) return preloaded.start()?.ingest;
  own ??= { ingest: isDisabled() ? undefined : startUp({}, (ingest) => ingest) };
  if (own.ingest?.config.storage) own.ingest.open();
  return own.ingest;
}

/** The facts of a visit that does not wait for its request. */
function factsOf({ config, identity }: Ingest, visit: Visit, unit: UnitOfWork | undefined): Facts {
  const facts = unit?.facts ?? new Facts(identity, "live", visit.timestamp, randomNonce());
  const userId = unit && !visit.by ? userOf(config, unit) : "";
  return { ...facts, only: "visits", visits: [visit], userId, entries: [], events: [], payload: undefined };
}

function wrong(name: string, expected: string): never {
  throw new Error(`visit() was not counted: "${name}": expected ${expected}`);
}

function checkVisit(type: unknown, id: unknown, { by, fields, ...rest }: VisitOptions): Visit {
  if (Object.keys(rest).length > 0) wrong("options", "an object with only by and fields");
  sequence = (sequence % MAX_SEQUENCE) + 1;
  return {
    resourceType: (typeof type === "string" && asId(type)) || wrong("type", 'a text such as "article"'),
    resourceId: asId(id) ?? wrong("id", ID_HINT),
    by: by === undefined || by === null ? undefined : (asVisitor(by) ?? wrong("by", BY_HINT)),
    fields: toTextMap(fields ?? undefined),
    timestamp: clock.now(),
    sequence,
  };
}

/** Gives a function that stores the visit at once, or undefined if nothing is recorded. */
export function countVisit(
  unit: UnitOfWork | undefined,
  type: unknown,
  id: unknown,
  options: VisitOptions,
): (() => Promise<boolean>) | undefined {
  const ingest = visitIngest();
  if (!ingest?.config.storage) return undefined;
  const visit = checkVisit(type, id, options);
  // A WebSocket or an event stream may count visits for days.
  if (unit && unit.facts.visits.length < MAX_WAITING_PER_REQUEST) unit.facts.visits.push(visit);
  else ingest.add(factsOf(ingest, visit, unit));

  return async () => {
    try {
      // Once its request has ended, the visit is on its way already.
      if (!unit?.isFinished) {
        const facts = factsOf(ingest, visit, unit);
        const waiting = unit?.facts.visits ?? [];
        if (waiting.includes(visit)) {
          waiting.splice(waiting.indexOf(visit), 1);
          ingest.add(facts);
        }
        if (!ingest.map(facts)?.visits?.length) return false;
      }
      const { clickhouseUrl, visitors } = ingest.config;
      const usualMs = unit || clickhouseUrl ? TIMEOUT_MS : ENGINE_START_TIMEOUT_MS;
      const isStored = await ingest.flush(visitors.counters.timeout ?? usualMs);
      forgetAnswers({ type: visit.resourceType, ids: [visit.resourceId] });
      return isStored;
    } catch (error) {
      report(error);
      return false;
    }
  };
}
