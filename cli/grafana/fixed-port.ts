// The embedded engine takes a new port at each start, and a data source needs one that stays.
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { pipeline } from "node:stream";
import { describeError } from "../../config/errors";
import type { Store } from "../../schema/store/store";
import { say } from "../output";

export const LOOPBACK = "127.0.0.1";

/** Passes connections on to the engine, starting it again if it was stopped. Resolves with a function that ends this. */
export async function forwardToEngine(store: Store, port: number): Promise<() => void> {
  const clients = new Set<Socket>();
  const forward = async (client: Socket): Promise<void> => {
    const { origin } = (await store.server()).readerAddress;
    if (client.destroyed) return;
    const engine = connect({ host: LOOPBACK, port: Number(new URL(origin).port), noDelay: true });
    pipeline(client, engine, client, () => engine.destroy());
  };
  const server = createServer({ noDelay: true }, (client) => {
    clients.add(client);
    client.on("close", () => clients.delete(client)).on("error", () => client.destroy());
    forward(client).catch((error: unknown) => {
      say(`reqhouse: ${store.connection.explain(error)}`);
      client.destroy();
    });
  });
  await once(server.listen(port, LOOPBACK), "listening").catch((error: unknown) => {
    throw new Error(`cannot listen on port ${port}; choose another with --port (${describeError(error)})`);
  });
  return () => {
    server.close();
    for (const client of clients) client.destroy();
  };
}
