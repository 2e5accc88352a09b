import type { IncomingMessage, ServerResponse } from "node:http";
import type { Span } from "@opentelemetry/api";
import type { RequestFacts } from "./facts";

const STATE = Symbol.for("reqhouse.request");
const MAX_THROWN = 100;

type Marked = { [STATE]?: RequestState };

interface Thrown {
  error: unknown;
  offsetMs: number;
}

/** A request in flight. */
export class RequestState {
  /** A handler may fail after it has answered, or after the client has left. */
  static onLateThrow: ((state: RequestState, thrown: Thrown) => void) | undefined;

  readonly facts: RequestFacts;
  /** For HTTP/2, the compatibility objects. Absent where the app takes raw HTTP/2 streams. */
  readonly request: IncomingMessage | undefined;
  /** Also absent for an upgrade or a tunnel. */
  readonly response: ServerResponse | undefined;
  readonly startedAt = performance.now();
  span: Span | undefined = undefined;
  isFinished = false;
  /** What the framework caught from the app's handlers, in order, each once. */
  thrown: Thrown[] | undefined = undefined;
  #slots: Map<object, unknown> | undefined = undefined;

  constructor(
    facts: RequestFacts,
    request: IncomingMessage | undefined,
    response: ServerResponse | undefined,
  ) {
    this.facts = facts;
    this.request = request;
    this.response = response;
    if (request) (request as Marked)[STATE] = this;
    if (response) (response as Marked)[STATE] = this;
  }

  /** The state of a request or response object. */
  static of(message: object | undefined): RequestState | undefined {
    return (message as Marked | undefined)?.[STATE];
  }

  elapsedMs(): number {
    return performance.now() - this.startedAt;
  }

  noteThrown(error: unknown): void {
    this.thrown ??= [];
    if (this.thrown.length >= MAX_THROWN || this.thrown.some((known) => known.error === error)) return;
    const thrown = { error, offsetMs: this.elapsedMs() };
    this.thrown.push(thrown);
    if (this.isFinished) RequestState.onLateThrow?.(this, thrown);
  }

  /** A feature's own data for this request, made on first use. `create` is also its key, so keep it constant. */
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
