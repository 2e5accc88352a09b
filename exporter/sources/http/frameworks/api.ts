import { guard } from "../../../runtime/report";
import { unfinishedUnit } from "../../../runtime/unit-of-work";
import { nameRoute } from "./route";

/** Names the route of the current request, in place of any that a framework gives. It never throws. */
export function setRoute(template: string, params?: Record<string, unknown>): void {
  const unit = unfinishedUnit();
  if (!unit) return;
  guard(() => {
    if (typeof template !== "string" || template === "")
      throw new TypeError('setRoute() needs a template such as "/users/:id"');
    nameRoute(unit, template, params ?? undefined);
  });
}
