// No module hook sees what a bundler has inlined. But a driver's client is an event emitter, so its class shows
// itself when the first one is made.
import { EventEmitter } from "node:events";
import { guard } from "./report";
import { wrapMethod } from "./wrap-method";

type PrototypeListener = (prototype: object) => void;

/** A process that never records must not gather them without end. */
const MAX_EARLY = 10_000;

const early: WeakRef<object>[] = [];
let listener: PrototypeListener | undefined;
let isHooked = false;

/** From now on, notes the class of each new emitter for `watchEmitterClasses`. */
export function noteEmitterClasses(): void {
  if (isHooked) return;
  isHooked = true;
  const seen = new WeakSet<object>();
  const init = wrapMethod<object>(EventEmitter, "init", function (...args): unknown {
    const result = init.apply(this, args);
    const prototype = Object.getPrototypeOf(this);
    if (prototype && !seen.has(prototype)) {
      seen.add(prototype);
      if (listener) guard(() => listener?.(prototype));
      else if (early.length < MAX_EARLY) early.push(new WeakRef(prototype));
    }
    return result;
  });
}

/** Calls the one listener with the prototype of each class: those noted already, and later ones. */
export function watchEmitterClasses(onClass: PrototypeListener): void {
  noteEmitterClasses();
  listener = onClass;
  for (const prototype of early.splice(0).flatMap((each) => each.deref() ?? []))
    guard(() => onClass(prototype));
}
