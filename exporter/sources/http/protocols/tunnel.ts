import type { Socket } from "node:net";
import { clock } from "../../../../config/clock";
import { tapChunks } from "../../../runtime/wrap-method";
import { type Exchange, parseHead } from "./exchange";

const HEAD_END = "\r\n\r\n";
const MAX_HEAD_BYTES = 16_384;

function startOf(chunk: unknown): string {
  if (typeof chunk === "string") return chunk.slice(0, MAX_HEAD_BYTES);
  return chunk instanceof Uint8Array ? Buffer.from(chunk.subarray(0, MAX_HEAD_BYTES)).toString("latin1") : "";
}

/** After an upgrade or CONNECT the app writes its answer to the bare socket, so that is where it is read. */
export function followTunnel(socket: Socket, earlyBytes: number, onOver: () => void): Exchange {
  const readBefore = socket.bytesRead - earlyBytes;
  const writtenBefore = socket.bytesWritten;
  let written = "";
  let head: string | undefined;
  tapChunks(socket, ["write", "end"], (chunk) => {
    if (head !== undefined || !socket.writable) return;
    written += startOf(chunk);
    const end = written.indexOf(HEAD_END);
    if (end >= 0) head = written.slice(0, end + HEAD_END.length);
    else if (written.length >= MAX_HEAD_BYTES) head = written;
  });
  // A tick later, so that the app's own listeners have run.
  socket.once("close", () => clock.nextTick(onOver));

  return {
    socket,
    outcome() {
      const { status, responseType } = parseHead(head ?? written);
      return {
        status,
        responseType,
        isComplete: status !== undefined && !socket.writable,
        requestBytes: Math.max(0, socket.bytesRead - readBefore) || 0,
        responseBytes: Math.max(0, socket.bytesWritten - writtenBefore - (head ?? written).length) || 0,
      };
    },
  };
}
