import { type Method as MethodOf, wrapMethod } from "../runtime/wrap-method";

export type Method = MethodOf<unknown>;

type Marked = Method & { __wrapped?: boolean; __original?: Method; __unwrap?: () => void };

const ownWrappers = new WeakSet<Method>();

/**
 * OpenTelemetry removes whichever wrapper carries its marks before it adds its own. Ours carries none,
 * unless it covers a marked one: then it removes that one from underneath, and stays.
 */
export function wrapBesideOtel(target: object, name: string, wrapper: Marked): Method {
  if (!(name in target)) return wrapper;
  const covered: Marked = wrapMethod(target, name, wrapper);
  let inner = covered;
  ownWrappers.add(wrapper);
  const { __wrapped, __original } = covered;
  const __unwrap = (): void => {
    if (ownWrappers.has(covered)) covered.__unwrap?.();
    else inner = __original as Method;
    wrapper.__wrapped = false;
  };
  if (__wrapped && __original) Object.assign(wrapper, { __wrapped, __original, __unwrap });
  return function (...args) {
    return inner.apply(this, args);
  };
}
