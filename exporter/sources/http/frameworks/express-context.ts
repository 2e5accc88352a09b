// Outside production Express sends an error's stack to the client, and a frame of ours would change that response.
// So a layer gets a wrapper only for a call that comes in the wrong context, which takes knowing whose call is next.
import { UnitOfWork, unitStorage } from "../../../runtime/unit-of-work";
import { callInUnit, inOwnContext } from "./own-context";

type Call = (...args: unknown[]) => unknown;

interface Route {
  stack: unknown[];
}

let nextCaller: UnitOfWork | undefined;

/** The next layer that runs is this request's. */
export function announce(unit: UnitOfWork | undefined): void {
  nextCaller = unit;
}

/** A route reads its list of handlers once per request, and then looks into that list before each of them. */
function lendHandlers(route: Route, unit: UnitOfWork | undefined): void {
  const { stack } = route;
  const lent: unknown[] = new Proxy(stack, {
    get(_, key) {
      if (route.stack === lent) route.stack = stack;
      announce(unit);
      return Reflect.get(stack, key);
    },
  });
  route.stack = lent;
}

export function keepLayerContexts(prototype: Record<string, unknown>): void {
  const name = "handleRequest" in prototype ? "handleRequest" : "handle_request";
  const original = prototype[name];
  const wrapped = inOwnContext(original);
  const visible = { configurable: true, enumerable: true };
  // A stack frame shows the name under which its function is found on the receiver, so the original stays findable.
  Object.setPrototypeOf(prototype, { [name]: original });
  Object.defineProperty(prototype, name, {
    ...visible,
    get(this: { route?: Route }) {
      if (this.route && this.route.stack.length > 1) lendHandlers(this.route, nextCaller);
      // Whoever reads it from the prototype means to wrap it in turn.
      return this !== prototype && nextCaller === unitStorage.getStore() ? original : wrapped;
    },
    set(value) {
      Object.defineProperty(this, name, { ...visible, writable: true, value });
    },
  });
}

/** For a callback of `router.param`, which runs between a layer's match and its call. */
export function keepParamContext(callback: unknown): unknown {
  if (typeof callback !== "function") return callback;
  return new Proxy(callback as Call, {
    apply(_, self, [request, response, next, ...rest]) {
      const unit = UnitOfWork.of(request);
      const announcedNext: Call = (...args) => {
        announce(unit);
        return next(...args);
      };
      return callInUnit(unit, callback as Call, self, [request, response, announcedNext, ...rest]);
    },
  });
}
