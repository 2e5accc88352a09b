// The time that a request spends on rendering templates.
import { EntryRecorder } from "../../../recorders/entry-recorder";
import { guard } from "../../../runtime/report";
import type { UnitOfWork } from "../../../runtime/unit-of-work";

export type Render = (this: unknown, ...args: unknown[]) => unknown;

/** Ends the view. Only the first call counts. */
type EndView = (hasFailed: boolean) => void;

const views = new EntryRecorder({ kind: "view" });
/** A layout or partial is rendered within its page, and pages may be rendered side by side: time counts once. */
const rendering = (): { running: number; sinceMs: number } => ({ running: 0, sinceMs: 0 });

export function startView(unit: UnitOfWork, name: string): EndView {
  const offsetMs = unit.elapsedMs();
  const state = unit.slot(rendering);
  if (state.running++ === 0) state.sinceMs = offsetMs;
  let hasEnded = false;
  return (hasFailed) => {
    if (hasEnded) return;
    hasEnded = true;
    state.running--;
    if (!unit.takesEntries) return;
    const endMs = unit.elapsedMs();
    if (state.running === 0) unit.facts.viewMs += endMs - state.sinceMs;
    const entry = { name, durationMs: endMs - offsetMs, flags: hasFailed ? ["failed"] : [] };
    guard(() => views.add(unit.facts, entry, offsetMs));
  };
}

/** A promise that `render` gives is replaced by a derived one, so that a rejection nobody waits for stays unhandled. */
export function endWhenSettled(end: EndView, render: () => unknown): unknown {
  const succeed = (result: unknown): unknown => {
    end(false);
    return result;
  };
  const fail = (error: unknown): never => {
    end(true);
    throw error;
  };
  try {
    const result = render();
    return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
  } catch (error) {
    return fail(error);
  }
}

/** A template's path, or a component's name. */
export function viewName(view: unknown): string {
  if (typeof view === "string") return view;
  const component = (view as { tag?: unknown } | null | undefined)?.tag ?? view;
  return (typeof component === "function" && component.name) || "(inline)";
}

/** For a function that takes a view's name first, and then gives the page, a promise of it, or calls back. */
export function timeRender(
  unit: UnitOfWork | undefined,
  render: Render,
  self: unknown,
  args: unknown[],
): unknown {
  if (!unit?.takesEntries) return render.apply(self, args);
  const end = startView(unit, viewName(args[0]));
  const done = args.at(-1);
  if (typeof done !== "function") return endWhenSettled(end, () => render.apply(self, args));
  const timedDone = function (this: unknown, ...result: unknown[]): unknown {
    end(Boolean(result[0]));
    return done.apply(this, result);
  };
  let hasThrown = true;
  // Not caught and thrown again, which would move the place that a crash points at.
  try {
    const result = render.apply(self, args.with(-1, timedDone));
    hasThrown = false;
    return result;
  } finally {
    if (hasThrown) end(true);
  }
}
