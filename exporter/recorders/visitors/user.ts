import type { Config } from "../../../config/schema";
import { asId, ID_HINT } from "../../../schema/visit-terms";
import { guard, report } from "../../runtime/report";
import type { UnitOfWork } from "../../runtime/unit-of-work";
import type { Hooks } from "../hooks";

/** The id from `identify()`, else from the config's function, else `""`. */
export function userOf({ visitors: { user } }: Config, { facts, request }: UnitOfWork): string {
  if (facts.userId !== "" || !user || !request) return facts.userId;
  const answer = guard(() => user(request));
  if (!answer && answer !== 0 && answer !== 0n) return "";
  const id = asId(answer);
  if (id === undefined)
    report(new Error(`"visitors.user": expected it to return ${ID_HINT}, and no promise`));
  return id ?? "";
}

export function userHooks(config: Config): Hooks {
  return {
    onEnd(unit) {
      unit.facts.userId = userOf(config, unit);
    },
  };
}
