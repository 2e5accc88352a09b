// h3 1 keeps its app and routers in closures. Only its two classes can be reached.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { unfinishedUnit } from "../../../../runtime/unit-of-work";
import { followEvent, type H3Error, type H3Event, thrownBehind } from "./h3-event";
import { whenOver } from "./when-over";

const MAX_ERRORS = 20;

const madeErrors = (): { count: number } => ({ count: 0 });

/** Every router asks for the path. */
function watchEvents(prototype: object): void {
  const path = Object.getOwnPropertyDescriptor(prototype, "path");
  const read = path?.get;
  if (!read) return;
  Object.defineProperty(prototype, "path", {
    ...path,
    get(this: H3Event) {
      guard(() => followEvent(this));
      return read.call(this);
    },
  });
}

/** An error that is made need not be thrown. It was if h3 marked it, or answered with its status. */
function followError(error: H3Error): void {
  const unit = unfinishedUnit();
  if (!unit || unit.slot(madeErrors).count++ >= MAX_ERRORS) return;
  whenOver(unit, (status) => {
    if (error.unhandled || (status >= 500 && status === error.statusCode))
      unit.noteThrown(thrownBehind(error));
  });
}

const OBSERVED_ERROR = new Proxy(Error, {
  construct(target, args, subclass) {
    const error = Reflect.construct(target, args, subclass);
    guard(() => followError(error));
    return error;
  },
});

export function hookH3One(h3: { H3Event: { prototype: object }; H3Error: object }): void {
  watchEvents(h3.H3Event.prototype);
  Object.setPrototypeOf(h3.H3Error, OBSERVED_ERROR);
  noteRecorded("h3");
}
