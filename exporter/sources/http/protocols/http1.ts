import { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { UnitOfWork, unitStorage } from "../../../runtime/unit-of-work";
import { chunkBytes, tapChunks, wrapMethod } from "../../../runtime/wrap-method";
import { type Exchange, type Outcome, parseHead } from "./exchange";

const EXCHANGE = Symbol("reqhouse.exchange");

/** `_header` is the head as sent. `getHeader` misses what went to `writeHead`, and `statusCode` can change later. */
type Response = ServerResponse & { [EXCHANGE]?: Http1Exchange; _header?: string | null };

/** Pipelined responses that wait for their turn. Node tells them nothing when their connection dies. */
const waiting = new WeakMap<Socket, Set<Http1Exchange>>();

export class Http1Exchange implements Exchange {
  readonly #response: Response;
  readonly socket: Socket;
  readonly #onOver: () => void;
  #requestBytes = 0;
  #responseBytes = 0;
  #hasWritten = false;
  #isComplete = false;

  constructor(request: IncomingMessage, response: Response, onOver: () => void) {
    this.#response = response;
    this.socket = request.socket;
    this.#onOver = onOver;
    response[EXCHANGE] = this;
    if (request.headers["content-length"] || request.headers["transfer-encoding"]) {
      tapChunks(request, ["push"], (chunk, encoding) => {
        this.#requestBytes += chunkBytes(chunk, encoding);
      });
    }
    if (!response.socket) this.#waitForTurn();
  }

  outcome(): Outcome {
    const hadItsTurn = !waiting.get(this.socket)?.has(this);
    const head = parseHead(this.#hasWritten && hadItsTurn ? (this.#response._header ?? "") : "");
    return {
      status: head.status,
      responseType: head.responseType,
      isComplete: this.#isComplete,
      requestBytes: this.#requestBytes,
      responseBytes: this.#responseBytes,
    };
  }

  #waitForTurn(): void {
    const queue = waiting.get(this.socket) ?? new Set();
    if (!waiting.has(this.socket)) {
      waiting.set(this.socket, queue);
      this.socket.once("close", () => {
        for (const exchange of queue) exchange.#onOver();
      });
    }
    queue.add(this);
  }

  #afterEvent(event: unknown): void {
    if (event === "socket") waiting.get(this.socket)?.delete(this);
    else if (event === "close") this.#onOver();
  }

  /** Works on the prototypes, so that it sees what compression and the like finally write. Call it once. */
  static hookMessages(): void {
    for (const name of ["write", "end", "flushHeaders"]) {
      const original = wrapMethod<Response>(ServerResponse.prototype, name, function (...args): unknown {
        const exchange = this[EXCHANGE];
        if (!exchange || this.writableEnded || !exchange.socket.writable) return original.apply(this, args);
        const result = original.apply(this, args);
        exchange.#hasWritten = true;
        exchange.#responseBytes += chunkBytes(args[0], args[1]);
        exchange.#isComplete = this.writableEnded && this.writableLength === 0 && !exchange.socket.errored;
        return result;
      });
    }
    // A message's events come from the connection, which outlives the request and knows nothing of it.
    for (const { prototype } of [IncomingMessage, ServerResponse]) {
      const emit = wrapMethod<Response>(prototype, "emit", function (...args): unknown {
        const unit = UnitOfWork.of(this);
        if (!unit) return emit.apply(this, args);
        const exchange = this[EXCHANGE];
        // Node also says "finish" when the last write has failed.
        if (exchange && args[0] === "finish" && !exchange.socket.destroyed && !exchange.socket.errored) {
          exchange.#isComplete = exchange.#hasWritten;
        }
        try {
          return unitStorage.run(unit, Reflect.apply, emit, this, args);
        } finally {
          if (exchange) exchange.#afterEvent(args[0]);
        }
      });
    }
  }
}
