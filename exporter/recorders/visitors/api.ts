import { markTruncated } from "../../runtime/facts";
import { guard } from "../../runtime/report";
import { toText, toTextMap } from "../../runtime/to-text";
import { unfinishedUnit } from "../../runtime/unit-of-work";

const MAX_EVENTS_PER_REQUEST = 1000;

/** Records a named event of the current request, even on an ignored path. It never throws. */
export function track(name: string, props?: Record<string, unknown>): void {
  const facts = unfinishedUnit()?.facts;
  if (!facts) return;
  guard(() => {
    if (typeof name !== "string" || name === "")
      throw new Error(`track(): expected the event's name as a text, got ${toText(name).slice(0, 80)}`);
    if (facts.events.length >= MAX_EVENTS_PER_REQUEST) markTruncated(facts, "events");
    else facts.events.push({ name, props: toTextMap(props ?? undefined) });
  });
}
