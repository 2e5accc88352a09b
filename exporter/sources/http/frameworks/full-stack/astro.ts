// Astro keeps all about a request in a FetchState. The class is bundled and not exported, so we take it from the first
// instance, which Astro stores under a shared symbol.
import { IncomingMessage } from "node:http";
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { type UnitOfWork, unfinishedUnit } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import { withOwnNext } from "../own-context";
import { noteRoute, type Params } from "../route";
import { type ActionState, noteActionFailure } from "./astro-actions";
import { whenOver } from "./when-over";

interface FetchState extends ActionState {
  params?: Params;
  renderError?: unknown;
  manifest?: { middleware?(): unknown };
}

/** Astro's adapter sets it on each request that is not for a static file. */
const ON_REQUESTS = Symbol.for("astro.nodeRequestAbortControllerCleanup");
const FETCH_STATE = Symbol.for("astro.fetchState");
const ERROR_PAGE = /^\/(?:404|500)$/;

/** A later one renders the error page. */
const firstState = (): { state?: FetchState } => ({});

/** The setter removes itself, and leaves the property that the assignment would have made. */
function onFirstAssignment(prototype: object, key: symbol, listener: (value: unknown) => void): void {
  Reflect.defineProperty(prototype, key, {
    configurable: true,
    set(value) {
      Reflect.deleteProperty(prototype, key);
      Reflect.set(this, key, value);
      guard(() => listener(value));
    },
  });
}

function watchErrors(unit: UnitOfWork, state: FetchState): void {
  if (state.renderError) {
    const renderError = wrapMethod(state, "renderError", function (request, options): unknown {
      const error = (options as { error?: unknown } | undefined)?.error;
      if (error !== undefined && error !== null) unit.noteThrown(error);
      return renderError.call(this, request, options);
    });
  }
  // A component that fails once the page has begun to stream destroys the response with its error.
  whenOver(unit, () => unit.response?.errored && unit.noteThrown(unit.response.errored));
}

function noteMatch(unit: UnitOfWork, { routeData, params }: FetchState): void {
  const template = routeData?.route;
  if (template && !ERROR_PAGE.test(template)) noteRoute(unit, { template, params, wasPassedOn: () => false });
}

/** The unit, if the state is its first. */
function observe(state: FetchState): UnitOfWork | undefined {
  const unit = unfinishedUnit();
  if (!unit) return undefined;
  const first = unit.slot(firstState);
  if (!first.state) watchErrors(unit, state);
  first.state ??= state;
  if (state !== first.state) return undefined;
  noteMatch(unit, state);
  return unit;
}

function observeEnd(state: FetchState): Promise<void> | undefined {
  const unit = observe(state);
  return unit && noteActionFailure(unit, state);
}

/** The first runs before any code of the app's. The second comes after rewrites, and for redirect routes too. */
const OBSERVERS = { getProps: observe, finalizeAll: observeEnd };

/** Astro loads the app's middleware once, after it has made the first state. */
function keepContexts({ manifest }: FetchState): void {
  if (!manifest?.middleware) return;
  const load = wrapMethod(manifest, "middleware", async function (...args): Promise<unknown> {
    const loaded = (await load.apply(this, args)) as { onRequest?: unknown };
    return { ...loaded, onRequest: withOwnNext(loaded.onRequest) };
  });
}

function hookStates(state: FetchState): void {
  keepContexts(state);
  const prototype = Object.getPrototypeOf(state);
  for (const [name, observer] of Object.entries(OBSERVERS)) {
    if (!(name in prototype)) continue;
    const original = wrapMethod<FetchState>(prototype, name, function (...args): unknown {
      guard(() => observer(this));
      return original.apply(this, args);
    });
  }
  observe(state);
  noteRecorded("astro");
}

export function watchAstro(): void {
  onFirstAssignment(IncomingMessage.prototype, ON_REQUESTS, () =>
    onFirstAssignment(Object.prototype, FETCH_STATE, (state) => hookStates(state as FetchState)),
  );
}
