// The errors that Next.js would give to `onRequestError` in instrumentation.js, whether or not the app has that file.
// They are the originals, and it has already left out redirect(), notFound() and its other signals.
import { guard } from "../../../../runtime/report";
import { readProperty } from "../../../../runtime/to-text";
import { unitStorage } from "../../../../runtime/unit-of-work";
import { wrapExport } from "./wrap-export";

export function noteReported(error: unknown): void {
  const unit = unitStorage.getStore();
  // React passes a server component's error on as a copy, with the same digest and without its message.
  const digest = readProperty(error, "digest");
  if (digest && unit?.thrown?.some((known) => readProperty(known.error, "digest") === digest)) return;
  // A response that streams keeps its 200. Its failure may come before its head, and then has a render's digest.
  unit?.noteThrown(error, Boolean(digest || unit.response?.headersSent));
}

/** Pages, route handlers and actions report through this module, and in older versions through the server. */
export function hookErrorReports(module: NodeJS.Module): void {
  wrapExport(module, "instrumentationOnRequestError", (report) => (...args) => {
    const [_projectDir, _distDir, error] = args;
    guard(() => noteReported(error));
    return report(...args);
  });
}
