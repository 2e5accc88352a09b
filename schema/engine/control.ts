// The supervisor's control port. An open connection is a lease: it ends by itself when its process dies.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import type { EngineState } from "./engine-files";

type Request = "lease" | "stop";

const GRANTED = "granted";
const HANDSHAKE_TIMEOUT_MS = 5000;

export async function listenOnLoopback(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

/** `accept` decides whether a caller with the right token is granted its request. */
export function createControlServer(
  token: string,
  accept: (request: Request, socket: Socket) => boolean,
): Server {
  return createServer((socket) => {
    socket.on("error", () => socket.destroy());
    socket.setTimeout(HANDSHAKE_TIMEOUT_MS, () => socket.destroy());
    socket.once("data", (data) => {
      const request = (["lease", "stop"] as const).find((name) => String(data) === `${name} ${token}`);
      if (!request || !accept(request, socket)) socket.destroy();
      else socket.setTimeout(0).write(GRANTED);
    });
  });
}

/** The open connection, which does not keep this process alive, or undefined if no engine granted the request. */
export function askSupervisor(state: EngineState, request: Request): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = connect(state.controlPort, "127.0.0.1").unref();
    socket.setTimeout(HANDSHAKE_TIMEOUT_MS, () => socket.destroy());
    socket.on("error", () => socket.destroy());
    socket.on("close", () => resolve(undefined));
    socket.once("data", (data) => {
      if (String(data) === GRANTED) resolve(socket.setTimeout(0));
      else socket.destroy();
    });
    socket.write(`${request} ${state.token}`);
  });
}
