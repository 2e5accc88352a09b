// Looks at chunks as others push and write them. It adds no listener and reads nothing, so streams flow as before.
import { routeMatcher } from "../../../config/route-selector";
import type { Config } from "../../../config/schema";
import { declaredBytes } from "../../map/content";
import { selectableNames } from "../../map/endpoint";
import { splitTarget } from "../../map/target";
import type { Facts, Payload } from "../../runtime/facts";
import { guard } from "../../runtime/report";
import { fromWire } from "../../runtime/text";
import type { UnitOfWork } from "../../runtime/unit-of-work";
import { tapChunks } from "../../runtime/wrap-method";
import type { Hooks } from "../hooks";
import { decodeBody } from "./decode";
import { headerMap, http2StreamOf, responseHeaders } from "./headers";
import { parametersOf } from "./parameters";
import { BodySample } from "./sample";

type BodyOptions = Exclude<Config["bodies"], false>;

interface Samples {
  received: BodySample;
  sent: BodySample;
  /** Whether the end of the request's body has arrived. */
  hasEnded: boolean;
}

function wantedTest({ routes, when }: BodyOptions): (facts: Facts) => boolean {
  const matchers = routes?.map(routeMatcher);
  return (facts) => {
    const { method, route, status, headers, exceptionType, durationMs = 0 } = facts;
    const { path, query } = splitTarget(fromWire(facts.target));
    const names = selectableNames(route, path);
    if (matchers && !matchers.some((selects) => names.some((name) => selects(method, name)))) return false;
    if (typeof when === "string") return when === "always" || status >= 400 || exceptionType !== "";
    const answer: unknown = guard(() =>
      when({ method, path, query, route, status, headers, durationMs, exceptionType }),
    );
    return Boolean(answer) && !(answer instanceof Promise);
  };
}

function tapBodies({ request, response }: UnitOfWork, samples: Samples): void {
  if (!request || !response) return;
  const stream = http2StreamOf(request);
  tapChunks(stream ?? request, ["push"], (chunk, encoding) => {
    if (chunk === null) samples.hasEnded = true;
    else samples.received.add(chunk, encoding);
  });
  const output = stream ?? response;
  tapChunks(output, ["write", "end"], (chunk, encoding) => {
    if (!output.writableEnded) samples.sent.add(chunk, encoding);
  });
}

function payloadOf({ facts, request, response }: UnitOfWork, samples: Samples, maxSize: number): Payload {
  const request_headers = headerMap(Object.entries(facts.headers));
  const response_headers = responseHeaders(request, response);
  const declared = declaredBytes(request_headers["content-length"]);
  const isStreamed = "transfer-encoding" in request_headers || samples.received.totalBytes > 0;
  const hasAllArrived =
    declared > 0 ? samples.received.totalBytes >= declared : !isStreamed || samples.hasEnded;
  const received = decodeBody(samples.received, request_headers, hasAllArrived, maxSize);
  // What an app writes in answer to HEAD, or with a 204 or 304, is never sent.
  const sample = facts.responseBytes > 0 ? samples.sent : new BodySample(0);
  const isAllSent = !facts.aborted && sample.totalBytes >= facts.responseBytes;
  const sent = decodeBody(sample, response_headers, isAllSent, maxSize);
  return {
    request_headers,
    response_headers,
    parameters: parametersOf(facts, received),
    request_body: received.content,
    response_body: sent.content,
    flags: [
      ...received.flags.map((flag) => `request_${flag}`),
      ...sent.flags.map((flag) => `response_${flag}`),
    ],
  };
}

export function bodyHooks(options: BodyOptions): Hooks {
  const { routes, maxSize } = options;
  const isWanted = wantedTest(options);
  const newSamples = (): Samples => ({
    received: new BodySample(maxSize),
    sent: new BodySample(maxSize),
    hasEnded: false,
  });
  return {
    onStart(unit) {
      // The route and the status are not known yet.
      const mayBeWanted = routes?.some(({ methods }) => methods?.includes(unit.facts.method) ?? true) ?? true;
      if (mayBeWanted) tapBodies(unit, unit.slot(newSamples));
    },
    onEnd(unit) {
      const samples = unit.peek(newSamples);
      if (!samples) return;
      if (isWanted(unit.facts)) unit.facts.payload = payloadOf(unit, samples, maxSize);
      // The taps stay on the request and the response, which the app may keep.
      samples.received = samples.sent = new BodySample(0);
    },
  };
}
