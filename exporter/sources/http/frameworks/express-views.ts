import { EntryRecorder } from "../../../recorders/entry-recorder";
import { currentRequest } from "../../../runtime/current";
import { guard } from "../../../runtime/report";
import { wrapMethod } from "../../../runtime/wrap-method";

const views = new EntryRecorder({ kind: "view" });

/** `res.render` goes through the app's `render`, whose callback comes before the page is sent. */
export function timeViews(app: object): void {
  wrapMethod(
    app,
    "render",
    (render) =>
      function (...args) {
        const state = currentRequest();
        const done = args.at(-1);
        if (!state || typeof done !== "function") return render.apply(this, args);
        const offsetMs = state.elapsedMs();
        const timedDone = function (this: unknown, ...result: unknown[]): unknown {
          const durationMs = state.elapsedMs() - offsetMs;
          const entry = { name: String(args[0]), durationMs, flags: result[0] ? ["failed"] : [] };
          state.facts.viewMs += durationMs;
          guard(() => views.add(state.facts, entry, offsetMs));
          return done.apply(this, result);
        };
        return render.apply(this, args.with(-1, timedDone));
      },
  );
}
