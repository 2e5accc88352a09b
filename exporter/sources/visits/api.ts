import type { Id, VisitOptions } from "../../../schema/visit-terms";
import { guard } from "../../runtime/report";
import { unfinishedUnit } from "../../runtime/unit-of-work";
/**
 * Counts a view of a resource. Left alone, it is stored with the next batch. Awaited, it is stored now,
 * and gives true once a read will see it. It never throws or rejects.
 */
export function visit(type: string, id: Id, options?: VisitOptions): Promise<boolean> {
  const storeNow = guard(() => {
    const unit = unfinishedUnit();
    if (!unit && !options?.by) return undefined;
    const { countVisit }: typeof import("./count-visit") = require("./count-visit");
    return countVisit(unit, type, id, options ?? {});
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
