// A server may pass a request on to its own port. What arrives there is the same request, and gets no row of its own.
import { AsyncLocalStorage } from "node:async_hooks";
import type { ClientRequest } from "node:http";
import type { Socket } from "node:net";
import { realClientRequest } from "../../../schema/engine/real-http";
import { guard } from "../../runtime/report";
import { runInUnit, type UnitOfWork } from "../../runtime/unit-of-work";
import { wrapMethod } from "../../runtime/wrap-method";

const underWay = new Map<ClientRequest, UnitOfWork>();
let forwarding: AsyncLocalStorage<UnitOfWork> | undefined;

function follow(call: ClientRequest, unit: UnitOfWork): void {
  underWay.set(call, unit);
  call.once("close", () => underWay.delete(call));
  // Where a call is recorded. The request's own events pipe its body here, and they run in the unit.
  const storeHeader = wrapMethod(call, "_storeHeader", function (...args): unknown {
    return runInUnit(undefined, () => storeHeader.apply(this, args));
  });
}

function watchCalls(): AsyncLocalStorage<UnitOfWork> {
  const storage = new AsyncLocalStorage<UnitOfWork>();
  const { prototype } = realClientRequest();
  const onSocket = wrapMethod<ClientRequest>(prototype, "onSocket", function (...args): unknown {
    const unit = storage.getStore();
    if (unit && !unit.isFinished) guard(() => follow(this, unit));
    return onSocket.apply(this, args);
  });
  return storage;
}

/** Runs `send` outside the unit, since the call that it makes is none of the app's. */
export function forwardToSelf<Result>(unit: UnitOfWork, send: () => Result): Result {
  forwarding ??= guard(watchCalls);
  return forwarding ? forwarding.run(unit, () => runInUnit(undefined, send)) : send();
}

const plain = (address: string | undefined): string | undefined => address?.replace(/^::ffff:/, "");

/** Told by the two ends of the connection, so that no header is added, or believed. */
export function forwarderOf(incoming: Socket): UnitOfWork | undefined {
  for (const [{ socket }, unit] of underWay) {
    if (!socket?.localPort || socket.localPort !== incoming.remotePort) continue;
    const isSamePeer = plain(socket.localAddress) === plain(incoming.remoteAddress);
    if (isSamePeer && socket.remotePort === incoming.localPort) return unit;
  }
  return undefined;
}
