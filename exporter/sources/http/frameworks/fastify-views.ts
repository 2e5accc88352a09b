// @fastify/view, under whatever property name the app has chosen for it.
import { currentUnit, UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { type Render, startView, timeRender, viewName } from "./views";

const GIVES_PAGE: ProxyHandler<Render> = {
  apply: (render, self, args) => timeRender(UnitOfWork.of(self?.raw) ?? currentUnit(), render, self, args),
};

/** Its promise lasts until the response is over, so the view ends where the page or the error is sent. */
const SENDS_PAGE: ProxyHandler<Render> = {
  apply(render, reply, args) {
    const unit = UnitOfWork.of(reply?.raw);
    if (unit?.takesEntries) {
      const end = startView(unit, viewName(args[0]));
      const send = wrapMethod(reply, "send", function (...sent): unknown {
        end(sent[0] instanceof Error);
        return send.apply(this, sent);
      });
    }
    return render.apply(reply, args);
  },
};

export function timeFastifyViews(fastify: object): void {
  let viewProperty: unknown;
  const decorate = wrapMethod(fastify, "decorate", function (...args): unknown {
    const [name, value] = args;
    // The plugin's first step, and the one sign of it that minifying leaves.
    if (typeof value === "function" && Object.hasOwn(value, "clearCache")) viewProperty = name;
    const isView = name === viewProperty && (value as Render | undefined)?.name === "viewDecorator";
    return decorate.apply(this, isView ? args.with(1, new Proxy(value as Render, GIVES_PAGE)) : args);
  });
  const decorateReply = wrapMethod(fastify, "decorateReply", function (...args): unknown {
    const [name, value] = args;
    if (typeof value !== "function" || viewProperty === undefined) return decorateReply.apply(this, args);
    const traps = name === viewProperty ? SENDS_PAGE : value.name === "asyncRender" && GIVES_PAGE;
    return decorateReply.apply(this, traps ? args.with(1, new Proxy(value as Render, traps)) : args);
  });
}
