// Express 4 and 5. A router assigns `req.params` right after a layer has matched, which tells whose match it was
// without a wrapper around any handler.
import type { IncomingMessage } from "node:http";
import { splitTarget } from "../../../map/target";
import { noteRecorded } from "../../../runtime/coverage";
import { guard } from "../../../runtime/report";
import { currentUnit, UnitOfWork } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { announce, keepLayerContexts, keepParamContext } from "./express-context";
import { type Layer, type Matched, rememberMount } from "./express-layer";
import type { Router } from "./express-lookup";
import { type LayerMatch, Trail } from "./express-trail";
import { callInUnit } from "./own-context";
import { offerRouter, type Place } from "./route";
import { timeRender } from "./views";

const PARAMS = Symbol("reqhouse.params");

type Request = IncomingMessage & { app?: object; baseUrl?: string; params?: unknown; [PARAMS]?: unknown };

const createTrail = (): Trail => new Trail();
const hooked = new WeakSet<object>();
let latestMatch: LayerMatch | undefined;

function isNew(target: object): boolean {
  return !hooked.has(target) && Boolean(hooked.add(target));
}

function isError(signal: unknown): boolean {
  return Boolean(signal) && signal !== "route" && signal !== "router";
}

/** Undefined for a copy of the request, as batch endpoints make them. */
function unitOf(request: unknown): UnitOfWork | undefined {
  const unit = UnitOfWork.of(request);
  return unit?.isFinished || unit?.request === request ? unit : undefined;
}

const watchedParams: PropertyDescriptor & ThisType<Request> = {
  configurable: true,
  enumerable: true,
  get() {
    return this[PARAMS];
  },
  set(params: unknown) {
    this[PARAMS] = params;
    const match = latestMatch;
    const unit = unitOf(this);
    announce(unit);
    // A route that matches the path but not the method is skipped.
    const wasChosen = !match?.layer.route || match.layer.route === (this as { route?: unknown }).route;
    if (match && unit && !unit.isFinished && wasChosen) {
      guard(() => unit.slot(createTrail).enter(unit, this.baseUrl ?? "", match));
    }
    latestMatch = undefined;
  },
};

function hookLayers(prototype: Record<string, unknown>): void {
  keepLayerContexts(prototype);
  const match = wrapMethod<Layer>(prototype, "match", function (path): unknown {
    const result = match.call(this, path);
    const found = result === true ? this : (result as Matched | false);
    latestMatch = found
      ? { layer: this, path: path as string, prefix: found.path ?? "", params: found.params }
      : undefined;
    return result;
  });
  const handleError = wrapMethod<Layer>(
    prototype,
    "handleError" in prototype ? "handleError" : "handle_error",
    function (...args): unknown {
      const unit = unitOf(args[1]);
      if (isError(args[0])) unit?.noteThrown(args[0]);
      unit?.peek(createTrail)?.carryError(this);
      return callInUnit(unit, handleError, this, args);
    },
  );
}

/** `res.render` goes through the app's `render`, whose callback comes before the page is sent. */
function timeViews(app: object): void {
  const render = wrapMethod(app, "render", function (...args): unknown {
    return timeRender(currentUnit(), render, this, args);
  });
}

function findMeantRoute(
  trail: Trail,
  { baseUrl = "", url = "" }: Request,
  method: string,
): Place | undefined {
  try {
    return trail.findRoute(baseUrl + splitTarget(url).path, method);
  } finally {
    // These matches are no request's.
    latestMatch = undefined;
  }
}

function watchRequest(unit: UnitOfWork, router: Router, request: Request): void {
  const [layer] = router.stack;
  if (layer && isNew(Object.getPrototypeOf(layer))) hookLayers(Object.getPrototypeOf(layer));
  if (request.app && isNew(request.app)) timeViews(request.app);
  const trail = unit.isFinished ? undefined : unit.slot(createTrail);
  trail?.enterRouter(router, request.baseUrl ?? "");
  if (PARAMS in request) return;
  if (trail) offerRouter(unit, (method) => findMeantRoute(trail, request, method));
  request[PARAMS] = request.params;
  Object.defineProperty(request, "params", watchedParams);
}

/** `router` is a router, or anything else that inherits or has the methods of one. */
export function hookRouters(router: object | null): void {
  if (!router) return;
  if (!Object.hasOwn(router, "handle")) {
    hookRouters(Object.getPrototypeOf(router));
    return;
  }
  if (!isNew(router)) return;
  noteRecorded("express");
  const use = wrapMethod<Router>(router, "use", function (...args): unknown {
    const known = this.stack.length;
    const result = use.apply(this, args);
    for (const layer of this.stack.slice(known)) rememberMount(layer, args[0]);
    return result;
  });
  const param = wrapMethod(router, "param", function (...args): unknown {
    return param.apply(
      this,
      args.map((each, at) => (at === 1 ? keepParamContext(each) : each)),
    );
  });
  const handle = wrapMethod<Router>(router, "handle", function (request, response, done): unknown {
    const unit = unitOf(request);
    if (!unit || typeof done !== "function") return handle.call(this, request, response, done);
    guard(() => watchRequest(unit, this, request as Request));
    return handle.call(this, request, response, function (this: unknown, ...args: unknown[]) {
      if (isError(args[0])) unit.noteThrown(args[0]);
      else unit.peek(createTrail)?.leaveRouter();
      return done.apply(this, args);
    });
  });
}

/** Does nothing for a listener that is no Express app. */
export function hookExpressApp(listener: object): void {
  const app = listener as { handle?: unknown; lazyrouter?: unknown; _router?: Router; router?: Router };
  if (!app.handle) return;
  // In Express 4 it is an error to read `router`.
  const router = app.lazyrouter ? app._router : app.router;
  if (Array.isArray(router?.stack)) hookRouters(router);
}
