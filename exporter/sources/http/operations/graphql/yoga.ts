// Yoga has an executor of its own, in an ES module, and masks errors before anything outside it sees them.
import { guard } from "../../../../runtime/report";
import { type UnitOfWork, unitStorage } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import { noteIfCrash, noteIfServerCrash } from "./crashes";
import { type Call, observeExecution } from "./execution";

type Engine = Record<"execute" | "subscribe", (call: Call) => unknown>;

interface Yoga {
  getEnveloped: (...args: unknown[]) => Engine;
  maskedErrorsOpts: object | null;
}

const hooked = new WeakSet<Yoga>();
const documents = new WeakSet<object>();
const masksOfCrashes = new WeakSet<object>();

/** A plugin can make Yoga use graphql's executor, which must not count the operation again. */
export function isYogas(document: object): boolean {
  return documents.has(document);
}

function isMaskedCrash(_unit: UnitOfWork, error: unknown): boolean {
  return masksOfCrashes.has(error as object);
}

function watchMasking(options: object): void {
  const mask = wrapMethod(options, "maskError", function (...args): unknown {
    const masked = mask.apply(this, args);
    const unit = unitStorage.getStore();
    const [error] = args;
    guard(() => {
      if (!unit || masksOfCrashes.has(error as object)) return;
      if (noteIfCrash(unit, error) || noteIfServerCrash(unit, error)) masksOfCrashes.add(Object(masked));
    });
    return masked;
  });
}

function hookServer(yoga: Yoga): void {
  hooked.add(yoga);
  if (yoga.maskedErrorsOpts) watchMasking(yoga.maskedErrorsOpts);
  const isCrash = yoga.maskedErrorsOpts ? isMaskedCrash : noteIfCrash;
  const observed =
    (run: Engine["execute"]): Engine["execute"] =>
    (call) => {
      if (call?.document instanceof Object) documents.add(call.document);
      return observeExecution(call, () => run(call), isCrash);
    };
  yoga.getEnveloped = new Proxy(yoga.getEnveloped, {
    apply(getEnveloped, self, args): Engine {
      const engine: Engine = Reflect.apply(getEnveloped, self, args);
      return { ...engine, execute: observed(engine.execute), subscribe: observed(engine.subscribe) };
    },
  });
}

/** A server's methods are its own. This getter is the one thing that each request asks of its prototype. */
export function hookYoga(prototype: object): boolean {
  const { get } = Object.getOwnPropertyDescriptor(prototype, "graphqlEndpoint") ?? {};
  if (!get) return false;
  Object.defineProperty(prototype, "graphqlEndpoint", {
    get(this: Yoga): unknown {
      if (typeof this.getEnveloped === "function" && !hooked.has(this)) guard(() => hookServer(this));
      return get.call(this);
    },
  });
  return true;
}
