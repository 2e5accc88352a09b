// Nuxt makes an app for each page that it renders, and runs it in a context of unctx, whose registry is global.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { UnitOfWork } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import type { Params } from "../route";

interface Location {
  matched?: { path: string }[];
  params?: Params;
  redirectedFrom?: Location;
}

interface NuxtApp {
  ssrContext?: { event?: { node?: { req?: unknown } } };
  $router?: { currentRoute?: { value?: Location } };
}

const hooked = new WeakSet<object>();
/** A later one renders the error page. */
const firstApp = (): { app?: NuxtApp } => ({});

function noteApp(app: NuxtApp | undefined): void {
  const unit = UnitOfWork.of(app?.ssrContext?.event?.node?.req);
  if (!app || !unit || unit.isFinished || unit.peek(firstApp)) return;
  unit.slot(firstApp).app = app;
  noteRecorded("nuxt");
}

function watchContext(context: object): void {
  if (hooked.has(context)) return;
  hooked.add(context);
  const callAsync = wrapMethod(context, "callAsync", function (...args): unknown {
    guard(() => noteApp(args[0] as NuxtApp | undefined));
    return callAsync.apply(this, args);
  });
}

/** It waits for Nuxt to ask for its context, since the first to ask decides the options. */
export function watchNuxtApps(): void {
  const registry = (globalThis as { __unctx__?: object }).__unctx__;
  if (!registry || hooked.has(registry)) return;
  hooked.add(registry);
  const get = wrapMethod(registry, "get", function (...args): unknown {
    const context = get.apply(this, args);
    guard(() => watchContext(context as object));
    return context;
  });
}

export function renderedPage(unit: UnitOfWork): { path: string; params: Params | undefined } | undefined {
  const current = unit.peek(firstApp)?.app?.$router?.currentRoute?.value;
  const { matched, params } = current?.redirectedFrom ?? current ?? {};
  const path = matched?.at(-1)?.path;
  // Nuxt writes [id].vue as :id().
  return path === undefined ? undefined : { path: path.replace(/\(\)(?!\w)/g, ""), params };
}
