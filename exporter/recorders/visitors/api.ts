import type { Id, VisitBy } from "../../../schema/visit-terms";
import { currentRequest } from "../../runtime/current";
import { guard } from "../../runtime/report";
import { toText, toTextMap } from "../../runtime/to-text";

export interface VisitOptions {
  /** Who visits, in place of the current request's user or visitor. With it, no request is needed. */
  by?: VisitBy | undefined;
  /** Stored with the visit, as text. */
  fields?: Record<string, unknown> | undefined;
}

const MAX_EVENTS_PER_REQUEST = 1000;

/** Records a named event of the current request, even on an ignored path. It never throws. */
export function track(name: string, props?: Record<string, unknown>): void {
  const facts = currentRequest()?.facts;
  if (!facts) return;
  guard(() => {
    if (typeof name !== "string" || name === "")
      throw new Error(`track(): expected the event's name as a text, got ${toText(name).slice(0, 80)}`);
    if (facts.events.length >= MAX_EVENTS_PER_REQUEST) facts.markTruncated("events");
    else facts.events.push({ name, props: toTextMap(props ?? undefined) });
  });
}

/**
 * Counts a view of a resource. Left alone, it is stored with the next batch. Awaited, it is stored now,
 * and gives true once a read will see it. It never throws or rejects.
 */
export function visit(type: string, id: Id, options?: VisitOptions): Promise<boolean> {
  const storeNow = guard(() => {
    const state = currentRequest();
    if (!state && !options?.by) return undefined;
    const {
      countVisit,
    }: typeof import("../../sources/visits/count-visit") = require("../../sources/visits/count-visit");
    return countVisit(state, type, id, options ?? {});
  });
  return storeNow ? whenAwaited(storeNow) : Promise.resolve(false);
}

/** A promise whose work, which never rejects, starts only when someone waits for it. */
function whenAwaited(work: () => Promise<boolean>): Promise<boolean> {
  let result: Promise<boolean> | undefined;
  const start = (): Promise<boolean> => (result ??= work());
  const lazy: Promise<boolean> = {
    // biome-ignore lint/suspicious/noThenProperty: `await` calls it, which is how we learn of the wait.
    then: (onResult, onError) => start().then(onResult, onError),
    catch: () => lazy,
    finally: (onEnd) => start().finally(onEnd),
    [Symbol.toStringTag]: "Promise",
  };
  return lazy;
}
