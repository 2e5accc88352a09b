// Middleware sees every loopback host as "localhost". On a server that listens on 127.0.0.1, its rewrites therefore
// look external, and Next.js proxies them to itself.
import type { IncomingMessage } from "node:http";
import { guard } from "../../../../runtime/report";
import { UnitOfWork } from "../../../../runtime/unit-of-work";
import { forwardToSelf } from "../../forwarded";
import { wrapExport } from "./wrap-export";

const LOOPBACK = /^(?:localhost|127\.0\.0\.1|\[?::1\]?)$/;

type Arguments = [
  request: IncomingMessage,
  response: unknown,
  target: Partial<Pick<URL, "hostname" | "port">>,
];

function unitSentToSelf([request, , { hostname, port }]: Arguments): UnitOfWork | undefined {
  const unit = UnitOfWork.of(request);
  const isOwnPort = LOOPBACK.test(hostname ?? "") && Number(port) === request.socket?.localPort;
  return isOwnPort && unit?.response ? unit : undefined;
}

export function hookRewrites(module: NodeJS.Module): void {
  wrapExport(module, "proxyRequest", (proxy) => (...args) => {
    const unit = guard(() => unitSentToSelf(args as Arguments));
    return unit ? forwardToSelf(unit, () => proxy(...args)) : proxy(...args);
  });
}
