import type { Socket } from "node:net";
import { declaredBytes, isLongLived } from "../../../map/content";
import { CLIENT_CLOSED_REQUEST, type Facts } from "../../../runtime/facts";
import type { Corrections } from "../../spans/server-facts";

/** What has passed between client and server. */
export interface Outcome {
  /** Undefined if the client was sent no response. */
  status: number | undefined;
  /** Whether all of the response was handed to the network. */
  isComplete: boolean;
  responseType: string;
  /** Of the bodies as they travel: compressed if they are, without headers and framing. */
  requestBytes: number;
  responseBytes: number;
}

/** One request and its response, as a protocol carries them. */
export interface Exchange {
  /** Where the exchange has the socket to itself. */
  readonly socket?: Socket;
  outcome(): Outcome;
}

const SERVER_FAILED = 500;

/** `child.send(message, socket)` takes the handle out of an accepted socket, and does not close it. */
export function isHandedOver(
  socket: (Socket & { _handle?: unknown; server?: unknown }) | undefined,
): boolean {
  return socket?._handle === null && !socket.destroyed && Boolean(socket.server);
}

/** Reads the head of an HTTP/1 response. */
export function parseHead(head: string): Pick<Outcome, "status" | "responseType"> {
  const status = /^HTTP\/1\.\d (\d{3})/.exec(head)?.[1];
  return {
    status: status === undefined ? undefined : Number(status),
    responseType: /\r\ncontent-type: *([^\r]*)/i.exec(head)?.[1] ?? "",
  };
}

/** The true status, and what else the request's span must be told. */
export interface Result {
  status: number;
  corrections: NonNullable<Corrections["response"]>;
}

export function resultOf(facts: Facts, exchange: Exchange, isProcessEnding: boolean): Result {
  // Status and duration are then known only to the other process.
  if (isHandedOver(exchange.socket))
    return { status: 0, corrections: { durationMs: undefined, requestBytes: 0 } };
  const { status: sent, isComplete, responseType, requestBytes, responseBytes } = exchange.outcome();
  const status = sent ?? CLIENT_CLOSED_REQUEST;
  const hasBody = sent !== undefined && facts.method !== "HEAD" && status !== 204 && status !== 304;
  const corrections = {
    route: "",
    aborted: !isComplete,
    longLived: facts.method === "CONNECT" && status < 300,
    responseType,
    // A body that the app answers without reading is never counted.
    requestBytes: (isComplete && declaredBytes(facts.headers["content-length"])) || requestBytes,
    responseBytes: hasBody ? responseBytes : 0,
  };
  const isCutOff = isProcessEnding && !isComplete && !isLongLived({ ...corrections, status });
  return { status: isCutOff ? SERVER_FAILED : status, corrections };
}
