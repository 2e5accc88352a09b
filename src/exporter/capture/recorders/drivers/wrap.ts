// Wrapping a library's methods next to an app's own OpenTelemetry instrumentation of it.
import { runInRequest, shared } from "../../current";

export type Method = (this: unknown, ...args: unknown[]) => unknown;
export type Methods = Record<string, Method>;

type Marked = Method & { __wrapped?: boolean; __original?: Method; __unwrap?: () => void };

/**
 * OpenTelemetry removes whichever wrapper carries its marks before it adds its own. Ours carries none,
 * unless it covers a marked one: then it passes the removal on, and stays.
 */
export function wrapMethod(target: object, name: string, wrapper: (original: Method) => Method): void {
  let inner: Marked | undefined = (target as Methods)[name];
  if (typeof inner !== "function") return;
  const wrapped: Marked = wrapper(function (...args) {
    return inner?.apply(this, args);
  });
  const { __original: original } = inner;
  if (inner.__wrapped && original) {
    Object.assign(wrapped, {
      __wrapped: true,
      __original: original,
      __unwrap: () => {
        inner = original;
        wrapped.__wrapped = false;
      },
    });
  }
  const enumerable = Object.prototype.propertyIsEnumerable.call(target, name);
  Object.defineProperty(target, name, { value: wrapped, enumerable, writable: true, configurable: true });
}

/** A connection runs callbacks as the request that opened it, and a pool as the one that gave it back. */
export function boundToCaller(callback: Method): Method {
  const state = shared.storage.getStore();
  return function (...args) {
    return runInRequest(state, () => callback.apply(this, args));
  };
}

/** Makes the methods run a callback, given as any argument, in the request that called them. */
export function bindCallbacks(target: object, ...names: string[]): void {
  for (const name of names) {
    wrapMethod(
      target,
      name,
      (original) =>
        function (...args) {
          const bound = args.map((arg) => (typeof arg === "function" ? boundToCaller(arg as Method) : arg));
          return original.apply(this, bound);
        },
    );
  }
}
