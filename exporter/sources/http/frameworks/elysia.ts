// Elysia compiles an app into one function, from code that its adapter supplies. Ours adds a call with each request's
// context. A hook of the app's would not do: Elysia reads a hook's source, and parses more of a request for it.
import type { IncomingMessage } from "node:http";
import { noteRecorded } from "../../../runtime/coverage";
import { guard } from "../../../runtime/report";
import { percentDecode } from "../../../runtime/text";
import { readProperty } from "../../../runtime/to-text";
import { UnitOfWork, unfinishedUnit } from "../../../runtime/unit-of-work";
import { wrapMethod } from "../../../runtime/wrap-method";
import { noteRoute, offerRouter, type Params, type Place } from "./route";

interface App {
  config: { strictPath?: boolean };
  router: {
    /** By path and method, a place in `history`. */
    static: Record<string, Record<string, number | undefined> | undefined>;
    history: { path: string }[];
    http: { find(method: string, path: string): { store: object; params: Params } | null };
  };
}

interface Context {
  path: string;
  request: { method: string; runtime?: { node?: { req?: IncomingMessage } } };
}

export interface Adapter {
  composeGeneralHandler: { inject?: object };
}

/** By what the router keeps for a route with parameters. */
const templates = new WeakMap<object, string>();
/** Later contexts within the request are the app's own `app.handle()` calls. */
const firstContext = (): object => ({});

/** In Elysia's own order. Its compiled code tells nobody what it has matched. */
function findRoute({ router, config }: App, method: string, path: string): Place | undefined {
  const methods = method === "HEAD" ? ["HEAD", "GET", "ALL"] : [method, "ALL"];
  const loose = path.endsWith("/") ? path.slice(0, -1) : `${path}/`;
  for (const spelling of [path, percentDecode(path), config.strictPath ? path : loose]) {
    const places = Object.hasOwn(router.static, spelling) ? router.static[spelling] : undefined;
    const place = methods.map((each) => places?.[each]).find((each) => each !== undefined);
    if (place !== undefined) return { template: router.history[place]?.path || "/", params: undefined };
  }
  for (const each of methods) {
    const match = router.http.find(each, path);
    if (match) return { template: templates.get(match.store) ?? "", params: match.params };
  }
  return undefined;
}

/** Elysia also throws for a path without a route, and takes a thrown `status(401)` as an answer. */
function isAnswer(error: unknown, isRouted: boolean): boolean {
  const code = readProperty(error, "code");
  return error instanceof Error ? !isRouted && code === "NOT_FOUND" : typeof code === "number" && code < 500;
}

function watchContext(app: App, context: Context): void {
  const unit = UnitOfWork.of(context.request.runtime?.node?.req) ?? unfinishedUnit();
  if (!unit || unit.isFinished || unit.peek(firstContext)) return;
  unit.slot(firstContext);
  const place = findRoute(app, context.request.method, context.path);
  if (place) noteRoute(unit, { ...place, wasPassedOn: () => false });
  offerRouter(unit, (method) => findRoute(app, method, context.path));
  // Whatever it catches, Elysia puts here before any error handler runs.
  Object.defineProperty(context, "error", {
    configurable: true,
    set(value: unknown) {
      Object.defineProperty(this, "error", { value, configurable: true, enumerable: true, writable: true });
      guard(() => value === undefined || isAnswer(value, place !== undefined) || unit.noteThrown(value));
    },
  });
}

export function hookElysiaAdapter({ composeGeneralHandler: composer }: Adapter): void {
  const reqhouseWatch = (app: App, context: Context): void => guard(() => watchContext(app, context));
  composer.inject = { ...composer.inject, reqhouseWatch };
  const createContext = wrapMethod(composer, "createContext", function (...args): unknown {
    noteRecorded("elysia");
    // The `catch` is for a version whose variables have other names.
    return `${createContext.apply(this, args)}\ntry{reqhouseWatch(app,c)}catch{}\n`;
  });
}

/** Takes the prototype of Elysia's router, memoirist. `beforeCompile` is called once, before the first app compiles. */
export function hookElysiaRouter(prototype: object, beforeCompile?: () => void): void {
  const add = wrapMethod(prototype, "add", function (...args): unknown {
    const [, path, store] = args;
    // The template comes first, and then its other spellings.
    if (store instanceof Object && !templates.has(store)) templates.set(store, String(path));
    return add.apply(this, args);
  });
  let pending = beforeCompile;
  const build = wrapMethod(prototype, "build", function (...args): unknown {
    if (pending) guard(pending);
    pending = undefined;
    return build.apply(this, args);
  });
}
