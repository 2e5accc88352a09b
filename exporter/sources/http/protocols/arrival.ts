// Turns the arguments of a server's event into one shape, whatever the protocol.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { IncomingHttpHeaders as Http2Headers, ServerHttp2Stream } from "node:http2";
import type { Server, Socket } from "node:net";
import type { UnitOfWork } from "../../../runtime/unit-of-work";
import type { Exchange } from "./exchange";
import { Http1Exchange } from "./http1";
import { followStream } from "./http2";
import { followTunnel } from "./tunnel";

export type RequestHead = Pick<IncomingMessage, "method" | "url" | "httpVersion" | "headers" | "socket">;

export interface Arrival {
  /** The object that stays the same in every event about this request. */
  subject: object;
  request: IncomingMessage | undefined;
  response: ServerResponse | undefined;
  head: RequestHead;
  follow(unit: UnitOfWork, onOver: () => void): Exchange;
}

/** The server that took the request's connection. */
export function serverOf(request: IncomingMessage | undefined): Server | undefined {
  return (request?.socket as { server?: Server } | undefined)?.server;
}

/** Undefined for an event that the app made up from mock objects, whose end we would never hear of. */
export function arrivalOf([event, first, second, third]: unknown[]): Arrival | undefined {
  if (event === "stream") return streamArrival(first as ServerHttp2Stream, second as Http2Headers);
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
    head: request,
    follow: (_unit, onOver) =>
      response
        ? new Http1Exchange(request, response, onOver)
        : followTunnel(second as Socket, (third as Buffer | undefined)?.length ?? 0, onOver),
  };
}

function streamArrival(stream: ServerHttp2Stream, headers: Http2Headers): Arrival | undefined {
  const socket = stream?.session?.socket;
  if (!socket) return undefined;
  return {
    subject: stream,
    request: undefined,
    response: undefined,
    head: {
      method: headers[":method"],
      url: headers[":path"] || headers[":authority"],
      httpVersion: "2.0",
      headers,
      socket,
    },
    follow: (unit, onOver) => followStream(unit, stream, onOver),
  };
}
