import { EntryRecorder } from "../../../recorders/entry-recorder";
import { guard } from "../../../runtime/report";
import { currentUnit } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";

const views = new EntryRecorder({ kind: "view" });

/** `res.render` goes through the app's `render`, whose callback comes before the page is sent. */
export function timeViews(app: object): void {
  const render = wrapMethod(app, "render", function (...args): unknown {
    const unit = currentUnit();
    const done = args.at(-1);
    if (!unit || typeof done !== "function") return render.apply(this, args);
    const offsetMs = unit.elapsedMs();
    const timedDone = function (this: unknown, ...result: unknown[]): unknown {
      const durationMs = unit.elapsedMs() - offsetMs;
      const entry = { name: String(args[0]), durationMs, flags: result[0] ? ["failed"] : [] };
      if (unit.takesEntries) {
        unit.facts.viewMs += durationMs;
        guard(() => views.add(unit.facts, entry, offsetMs));
      }
      return done.apply(this, result);
    };
    return render.apply(this, args.with(-1, timedDone));
  });
}
