// Hono renders JSX within `c.html`, and a layout within `c.render`.
import type { UnitOfWork } from "../../../runtime/unit-of-work";
import { endWhenSettled, type Render, startView, viewName } from "./views";

export interface Renderers {
  html: Render;
  render: Render;
}

/** Both are the context's own fields. A text that they are given is the page itself, never a name. */
export function timeHonoViews(unit: UnitOfWork, context: Renderers): void {
  const { html, render } = context;
  let isInRender = false;
  const timed = (original: Render, args: unknown[]): unknown => {
    if (isInRender || !unit.takesEntries) return original.apply(context, args);
    const end = startView(unit, viewName(typeof args[0] === "string" ? undefined : args[0]));
    isInRender = true;
    try {
      return endWhenSettled(end, () => original.apply(context, args));
    } finally {
      isInRender = false;
    }
  };
  context.render = (...args) => timed(render, args);
  context.html = (...args) =>
    typeof args[0] === "string" || args[0] instanceof String ? html.apply(context, args) : timed(html, args);
}
