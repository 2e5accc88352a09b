import type { Socket } from "node:net";
import { isLongLived } from "../../../map/content";
import { CLIENT_CLOSED_REQUEST, type RequestFacts } from "../../../runtime/facts";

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

/** 0 for a Content-Length that is missing or wrong. */
export function declaredBytes(contentLength: unknown): number {
  const bytes = Number(contentLength);
  return Number.isSafeInteger(bytes) && bytes > 0 ? bytes : 0;
}

export function applyOutcome(facts: RequestFacts, outcome: Outcome, isProcessEnding: boolean): void {
  const { status, isComplete, requestBytes } = outcome;
  // A body that the app answers without reading is never counted.
  facts.requestBytes = (isComplete && declaredBytes(facts.headers["content-length"])) || requestBytes;
  facts.aborted = !isComplete;
  facts.status = status ?? CLIENT_CLOSED_REQUEST;
  if (status !== undefined) {
    const hasBody = facts.method !== "HEAD" && status !== 204 && status !== 304;
    facts.responseType = outcome.responseType;
    facts.responseBytes = hasBody ? outcome.responseBytes : 0;
    facts.longLived = facts.method === "CONNECT" && status < 300;
  }
  if (isProcessEnding && !isComplete && !isLongLived(facts)) facts.status = SERVER_FAILED;
}
