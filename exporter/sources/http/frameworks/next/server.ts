// The server behind `next start`, `next dev`, standalone output and custom servers. We only read its methods' arguments.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { UnitOfWork } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import type { Params } from "../route";
import { noteReported } from "./errors";
import { type NextServer, noteMiddleware, notePage } from "./route";

interface NextRequest {
  originalRequest?: unknown;
}

interface Match {
  definition: { pathname: string };
  params?: Params;
}

interface Rendering {
  req: NextRequest;
  pathname: string;
  renderOpts: { params?: Params };
}

/** None for the requests that Next.js makes up within another, as to revalidate a page or to read an image. */
const unitOf = (request: NextRequest): UnitOfWork | undefined => UnitOfWork.of(request.originalRequest);

const OBSERVERS = {
  runMiddleware(
    server: NextServer,
    { request, parsed }: { request: NextRequest; parsed: { pathname: string } },
  ) {
    const unit = unitOf(request);
    if (unit) noteMiddleware(unit, server, parsed.pathname);
  },
  renderPageComponent(server: NextServer, { req, pathname, renderOpts }: Rendering) {
    const unit = unitOf(req);
    // Without the key nothing has matched, and the pathname is the request's own.
    if (unit && "params" in renderOpts) notePage(unit, server, pathname, renderOpts.params);
  },
  handleApiRequest(server: NextServer, req: NextRequest, _res: unknown, _query: unknown, match: Match) {
    const unit = unitOf(req);
    if (unit) notePage(unit, server, match.definition.pathname, match.params);
  },
  runEdgeFunction(server: NextServer, { req, match }: { req: NextRequest; match?: Match }) {
    const unit = unitOf(req);
    if (unit && match) notePage(unit, server, match.definition.pathname, match.params);
  },
  instrumentationOnRequestError(_server: NextServer, error: unknown) {
    noteReported(error);
  },
  /** Nobody reports an error of Node.js middleware, or of a module that fails to load. Others come here a second time. */
  renderErrorToResponse(_server: NextServer, { req }: Rendering, error: unknown) {
    const unit = unitOf(req);
    if (error && !unit?.thrown) unit?.noteThrown(error);
  },
};

export function hookNextServer(prototype: object): void {
  const known = Object.entries(OBSERVERS).filter(([name]) => name in prototype);
  for (const [name, observe] of known) {
    const original = wrapMethod<NextServer>(prototype, name, function (...args): unknown {
      guard(() => Reflect.apply(observe, undefined, [this, ...args]));
      return original.apply(this, args);
    });
  }
  if (known.length === Object.keys(OBSERVERS).length) noteRecorded("next");
}
