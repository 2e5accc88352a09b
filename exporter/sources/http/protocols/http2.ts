import type { ServerHttp2Stream } from "node:http2";
import { declaredBytes } from "../../../map/content";
import { runInUnit, type UnitOfWork } from "../../../runtime/unit-of-work";
import { chunkBytes, tapChunks, wrapMethod } from "../../../runtime/wrap-method";
import type { Exchange } from "./exchange";

/** Follows the stream, which lies under the compatibility API too. */
export function followStream(unit: UnitOfWork, stream: ServerHttp2Stream, onOver: () => void): Exchange {
  let requestBytes = 0;
  let responseBytes = 0;
  tapChunks(stream, ["push"], (chunk, encoding) => {
    requestBytes += chunkBytes(chunk, encoding);
  });
  tapChunks(stream, ["write", "end"], (chunk, encoding) => {
    if (stream.writable) responseBytes += chunkBytes(chunk, encoding);
  });
  const emit = wrapMethod(stream, "emit", function (...args): unknown {
    try {
      return runInUnit(unit, () => emit.apply(this, args));
    } finally {
      if (args[0] === "close") onOver();
    }
  });

  return {
    outcome() {
      const header = (name: string): unknown =>
        Object.entries(stream.sentHeaders ?? {}).find(([key]) => key.toLowerCase() === name)?.[1];
      const isComplete = stream.headersSent && stream.closed && !stream.aborted && !stream.rstCode;
      return {
        status: stream.headersSent ? Number(header(":status")) : undefined,
        isComplete,
        responseType: String(header("content-type") ?? ""),
        requestBytes,
        // `respondWithFile` sends past the stream's methods.
        responseBytes: responseBytes || (isComplete ? declaredBytes(header("content-length")) : 0),
      };
    },
  };
}
