// The events and errors of h3 1, alone or inside Nitro.
import type { IncomingMessage } from "node:http";
import { segmentsOf } from "../../../../map/templates";
import { UnitOfWork } from "../../../../runtime/unit-of-work";
import { joinTemplates, noteRoute, type Params } from "../route";
import { renderedPage, watchNuxtApps } from "./nuxt-pages";
import { whenOver } from "./when-over";

export interface H3Event {
  node: { req: IncomingMessage & { originalUrl?: string } };
  context: { matchedRoute?: { path: string; params?: Params } };
}

export interface H3Error extends Error {
  statusCode?: number;
  /** It stands for something else that was thrown. */
  unhandled?: boolean;
}

/** Where Nuxt mounts its renderer. Without a page, it says nothing about the request. */
const ANY_PATH = "/**";
const REST = /\/\*\*(?::(\w+))?$/;

const followed = (): { event?: H3Event } => ({});

/** A router sees the path without the text that it is mounted at, so that is what its template leaves over. */
function mountOf(url: string, template: string, params: Params | undefined): string {
  const taken = template.replace(REST, (_, name = "_") => `/${params?.[name] ?? ""}`);
  const segments = segmentsOf(url.split("?", 1)[0] ?? "");
  const mount = segments.slice(0, Math.max(0, segments.length - segmentsOf(taken).length));
  return mount.map((segment) => `/${segment}`).join("");
}

function readRoute(unit: UnitOfWork, { node, context }: H3Event): void {
  const matched = context.matchedRoute;
  const taken = matched?.path === ANY_PATH ? renderedPage(unit) : matched;
  if (!matched || !taken) return;
  const { path, params } = taken;
  const mount = mountOf(node.req.originalUrl ?? "", matched.path, matched.params);
  noteRoute(unit, { template: joinTemplates(mount, path), params, wasPassedOn: () => false });
}

/** A call that the app makes to itself has a mock request, and so no unit. */
export function followEvent(event: H3Event): void {
  const unit = UnitOfWork.of(event.node.req);
  if (!unit || unit.isFinished || unit.peek(followed)) return;
  unit.slot(followed).event = event;
  watchNuxtApps();
  whenOver(unit, () => readRoute(unit, event));
}

/** h3 wraps what was thrown. Of an error that has a cause, it keeps only the message, the stack and that cause. */
export function thrownBehind(error: H3Error): unknown {
  const { message, stack = "", cause } = error;
  if (cause instanceof Error && cause.stack === stack) return cause;
  if (!error.unhandled) return error;
  return Object.assign(new Error(message, { cause }), { name: /^\w+/.exec(stack)?.[0] ?? "Error", stack });
}
