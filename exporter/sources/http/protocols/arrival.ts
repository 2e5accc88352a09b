// Turns the arguments of a server's event into one shape, whatever the protocol.
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from "node:http";
import type { ServerHttp2Stream } from "node:http2";
import type { Server, Socket } from "node:net";
import type { RequestFacts } from "../../../runtime/facts";
import type { RequestState } from "../../../runtime/unit-of-work";
import type { Exchange } from "./exchange";
import { Http1Exchange } from "./http1";
import { followStream } from "./http2";
import { followTunnel } from "./tunnel";

export interface Arrival {
  /** The object that stays the same in every event about this request. */
  subject: object;
  request: IncomingMessage | undefined;
  response: ServerResponse | undefined;
  describe(facts: RequestFacts): void;
  follow(state: RequestState, onOver: () => void): Exchange;
}

/** The server that took the request's connection. */
export function serverOf(request: IncomingMessage | undefined): Server | undefined {
  return (request?.socket as { server?: Server } | undefined)?.server;
}

/** Undefined for an event that the app made up from mock objects, whose end we would never hear of. */
export function arrivalOf([event, first, second, third]: unknown[]): Arrival | undefined {
  if (event === "stream") return streamArrival(first as ServerHttp2Stream, second as IncomingHttpHeaders);
  const request = first as (IncomingMessage & { stream?: ServerHttp2Stream }) | undefined;
  if (request?.httpVersionMajor === 2 && request.stream) {
    const arrival = streamArrival(request.stream, request.headers);
    return arrival && { ...arrival, request, response: second as ServerResponse };
  }
  if (!request || !serverOf(request) || !second) return undefined;
  const response = event === "upgrade" || event === "connect" ? undefined : (second as ServerResponse);
  return {
    subject: request,
    request,
    response,
    describe(facts) {
      facts.method = request.method ?? "";
      facts.target = request.url ?? "";
      facts.httpVersion = request.httpVersion;
      describeConnection(facts, request.headers, request.socket);
    },
    follow: (_state, onOver) =>
      response
        ? new Http1Exchange(request, response, onOver)
        : followTunnel(second as Socket, (third as Buffer | undefined)?.length ?? 0, onOver),
  };
}

function streamArrival(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): Arrival | undefined {
  const socket = stream?.session?.socket;
  if (!socket) return undefined;
  return {
    subject: stream,
    request: undefined,
    response: undefined,
    describe(facts) {
      describeConnection(facts, headers, socket);
      facts.method = facts.header(":method");
      facts.target = facts.header(":path") || facts.header(":authority");
      facts.httpVersion = "2.0";
    },
    follow: (state, onOver) => followStream(state, stream, onOver),
  };
}

function describeConnection(facts: RequestFacts, headers: IncomingHttpHeaders, socket: Socket): void {
  // A copy, because apps and proxies rewrite theirs.
  facts.headers = { ...headers };
  facts.scheme = (socket as { encrypted?: boolean }).encrypted ? "https" : "http";
  facts.peerAddress = socket.remoteAddress ?? "";
  facts.localPort = socket.localPort ?? 0;
}
