import { AsyncLocalStorage } from "node:async_hooks";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Span } from "@opentelemetry/api";
import { clock } from "../../config/clock";
import type { Facts, Remains } from "./facts";
import { processWide } from "./process-wide";

const UNIT = Symbol.for("reqhouse.unit");
const MAX_THROWN = 100;

type Marked = { [UNIT]?: UnitOfWork };

interface Thrown {
  error: unknown;
  offsetMs: number;
  /** It counts as unhandled whatever the status, as when GraphQL answers a resolver's crash with 200. */
  isUnhandled: boolean;
}

/** Where an error was last noted. It passes through many layers, also after the row. */
const notedIn = new WeakMap<object, UnitOfWork>();

/**
 * A request, or any other piece of work that has a span and a timeline of its own. Every timer and promise that was
 * made during it refers to it for good, so once it has ended it lets go of all but its `remains`.
 */
export class UnitOfWork {
  /** A handler may fail after it has answered, or after the client has left. */
  static onLateThrow: ((unit: UnitOfWork, thrown: Thrown) => void) | undefined;
  /** Gives new facts for what is added to a finished unit, and later takes them and releases the unit again. */
  static resume: (unit: UnitOfWork) => Facts;

  span: Span | undefined;
  /** For HTTP/2, the compatibility objects. Absent without HTTP, and where the app takes raw HTTP/2 streams. */
  request: IncomingMessage | undefined;
  /** Also absent for an upgrade or a tunnel. */
  response: ServerResponse | undefined;
  readonly startedAt = clock.monotonic();
  /** Its own row is made. */
  isFinished = false;
  /** Where the client has left: up to this elapsed time, the handler's entries are still taken. */
  lateUntilMs = 0;
  /** The spans of our drivers that have not ended. */
  runningDrivers = 0;
  /** What the framework caught from the app's handlers, in order, each once. */
  thrown: Thrown[] | undefined = undefined;
  /** Absent until the row is mapped, and for a request that is ignored. */
  remains: Remains | undefined = undefined;
  #facts: Facts | undefined;
  #slots: Map<object, unknown> | undefined = undefined;

  constructor(span: Span, facts: Facts, request?: IncomingMessage, response?: ServerResponse) {
    this.span = span;
    this.#facts = facts;
    this.request = request;
    this.response = response;
    if (request) (request as Marked)[UNIT] = this;
    if (response) (response as Marked)[UNIT] = this;
  }

  /** The unit of a request or response object. */
  static of(message: unknown): UnitOfWork | undefined {
    return (message as Marked | undefined)?.[UNIT];
  }

  /** For the same request, where it arrives a second time. */
  adopt(request: IncomingMessage): this {
    (request as Marked)[UNIT] = this;
    return this;
  }

  get facts(): Facts {
    this.#facts ??= UnitOfWork.resume(this);
    return this.#facts;
  }

  get takesEntries(): boolean {
    return !this.isFinished || (this.lateUntilMs > 0 && this.elapsedMs() < this.lateUntilMs);
  }

  elapsedMs(): number {
    return clock.monotonic() - this.startedAt;
  }

  noteThrown(error: unknown, isUnhandled = false): void {
    const isObject = typeof error === "object" && error !== null;
    const isKnown = isObject
      ? notedIn.get(error) === this
      : this.thrown?.some((known) => known.error === error);
    if (isKnown && isUnhandled)
      for (const known of this.thrown ?? []) known.isUnhandled ||= known.error === error;
    if (isKnown || (this.thrown?.length ?? 0) >= MAX_THROWN) return;
    if (isObject) notedIn.set(error, this);
    const thrown = { error, offsetMs: this.elapsedMs(), isUnhandled };
    if (this.isFinished) {
      if (!UnitOfWork.onLateThrow) return;
      UnitOfWork.onLateThrow(this, thrown);
    }
    this.thrown ??= [];
    this.thrown.push(thrown);
  }

  /** A recorder's own data for this unit, made on first use. `create` is also its key, so keep it constant. */
  slot<Value>(create: () => Value): Value {
    // Resuming is what gets a late slot released.
    this.#facts ??= UnitOfWork.resume(this);
    this.#slots ??= new Map();
    if (!this.#slots.has(create)) this.#slots.set(create, create());
    return this.#slots.get(create) as Value;
  }

  /** The same data, if it was made and not yet released. */
  peek<Value>(create: () => Value): Value | undefined {
    return this.#slots?.get(create) as Value | undefined;
  }

  /** Gives the facts away to be mapped, so that nothing changes them any more. */
  takeFacts(): Facts | undefined {
    const facts = this.#facts;
    this.#facts = undefined;
    return facts;
  }

  release(): void {
    this.span = undefined;
    this.request = undefined;
    this.response = undefined;
    this.thrown = undefined;
    this.#slots = undefined;
  }
}

export const unitStorage = processWide("units.1", () => new AsyncLocalStorage<UnitOfWork | undefined>());

/** The unit that the running code works for, for as long as it takes entries. */
export function currentUnit(): UnitOfWork | undefined {
  const unit = unitStorage.getStore();
  return unit?.takesEntries ? unit : undefined;
}

/** The same, for what needs the unit's own row: only until that is made. */
export function unfinishedUnit(): UnitOfWork | undefined {
  const unit = unitStorage.getStore();
  return unit?.isFinished ? undefined : unit;
}

export function runInUnit<Result>(unit: UnitOfWork | undefined, work: () => Result): Result {
  return unitStorage.run(unit, work);
}
