import { AsyncLocalStorage } from "node:async_hooks";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Span } from "@opentelemetry/api";
import type { Facts } from "./facts";
import { processWide } from "./process-wide";

const UNIT = Symbol.for("reqhouse.unit");
const MAX_THROWN = 100;

type Marked = { [UNIT]?: UnitOfWork };

interface Thrown {
  error: unknown;
  offsetMs: number;
}

/** A request, or any other piece of work that has a span and a timeline of its own. */
export class UnitOfWork {
  /** A handler may fail after it has answered, or after the client has left. */
  static onLateThrow: ((unit: UnitOfWork, thrown: Thrown) => void) | undefined;

  readonly facts: Facts;
  /** For HTTP/2, the compatibility objects. Absent without HTTP, and where the app takes raw HTTP/2 streams. */
  readonly request: IncomingMessage | undefined;
  /** Also absent for an upgrade or a tunnel. */
  readonly response: ServerResponse | undefined;
  readonly startedAt = performance.now();
  readonly span: Span;
  isFinished = false;
  /** What the framework caught from the app's handlers, in order, each once. */
  thrown: Thrown[] | undefined = undefined;
  #slots: Map<object, unknown> | undefined = undefined;

  constructor(span: Span, facts: Facts, request?: IncomingMessage, response?: ServerResponse) {
    this.span = span;
    this.facts = facts;
    this.request = request;
    this.response = response;
    if (request) (request as Marked)[UNIT] = this;
    if (response) (response as Marked)[UNIT] = this;
  }

  /** The unit of a request or response object. */
  static of(message: object | undefined): UnitOfWork | undefined {
    return (message as Marked | undefined)?.[UNIT];
  }

  elapsedMs(): number {
    return performance.now() - this.startedAt;
  }

  noteThrown(error: unknown): void {
    this.thrown ??= [];
    if (this.thrown.length >= MAX_THROWN || this.thrown.some((known) => known.error === error)) return;
    const thrown = { error, offsetMs: this.elapsedMs() };
    this.thrown.push(thrown);
    if (this.isFinished) UnitOfWork.onLateThrow?.(this, thrown);
  }

  /** A recorder's own data for this unit, made on first use. `create` is also its key, so keep it constant. */
  slot<Value>(create: () => Value): Value {
    this.#slots ??= new Map();
    if (!this.#slots.has(create)) this.#slots.set(create, create());
    return this.#slots.get(create) as Value;
  }

  /** The same data, if it was ever made. */
  peek<Value>(create: () => Value): Value | undefined {
    return this.#slots?.get(create) as Value | undefined;
  }
}

export const unitStorage = processWide("units.1", () => new AsyncLocalStorage<UnitOfWork | undefined>());

/** The unit that the running code works for, until it has ended. */
export function currentUnit(): UnitOfWork | undefined {
  const unit = unitStorage.getStore();
  return unit?.isFinished ? undefined : unit;
}

export function runInUnit<Result>(unit: UnitOfWork | undefined, work: () => Result): Result {
  return unitStorage.run(unit, work);
}
