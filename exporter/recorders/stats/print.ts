// Not through process.stdout, where a closed pipe would raise an error in the app and the end of a summary could be lost at exit.
import { writeSync } from "node:fs";
import { clock } from "../../../config/clock";
import { errorCode } from "../../../config/errors";

const PATIENCE_MS = 1000;
const PAUSE_MS = 2;

/** Nobody reads the pipe, so it is not waited for again until it takes something. */
let isStalled = false;

export function printLine(text: string): void {
  const deadline = clock.monotonic() + PATIENCE_MS;
  for (let rest = Buffer.from(`${text}\n`); rest.length > 0; ) {
    try {
      rest = rest.subarray(writeSync(1, rest));
      isStalled = false;
    } catch (error) {
      isStalled ||= clock.monotonic() > deadline;
      if (errorCode(error) !== "EAGAIN" || isStalled) return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
    }
  }
}
