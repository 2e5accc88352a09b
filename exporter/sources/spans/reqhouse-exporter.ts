import { isDisabled } from "../../../config/environment";
import { describeError } from "../../../config/errors";
import type { ReqhouseConfig } from "../../../config/schema";
import { guard, report } from "../../runtime/report";
import type { ExportedSpan } from "../../tracing/ended-span";
import type { SpanPipeline } from "./pipeline";

export type ReqhouseExporterOptions = ReqhouseConfig & {
  /** How long a request's row waits for spans that are exported after its own. By default "1s". */
  waitForChildren?: string | undefined;
};

/** The values of OpenTelemetry's ExportResultCode. */
const SUCCESS = 0;
const FAILED = 1;

/** A SpanExporter for an OpenTelemetry SDK of your own: each HTTP server span becomes a request's row. */
export class ReqhouseExporter {
  readonly #pipeline: SpanPipeline | undefined;
  #closing: Promise<void> | undefined;

  /** `options` are config keys, and win over the config file. If they are wrong, it says so once and records nothing. */
  constructor(options: ReqhouseExporterOptions = {}) {
    if (isDisabled()) return;
    try {
      this.#pipeline = (require("./pipeline") as typeof import("./pipeline")).openPipeline(options);
    } catch (error) {
      report(new Error(`${describeError(error)} (the app runs on, unrecorded)`));
    }
  }

  /** Succeeds at once: from here on the spool, not the SDK, tries again. */
  export(spans: readonly ExportedSpan[], done: (result: { code: 0 | 1; error?: Error }) => void): void {
    if (this.#closing) {
      done({ code: FAILED, error: new Error("ReqhouseExporter was shut down") });
      return;
    }
    guard(() => this.#pipeline?.add(spans));
    done({ code: SUCCESS });
  }

  /** Resolves once what was exported can be queried; if ClickHouse is away, once it is in the spool. */
  async forceFlush(): Promise<void> {
    await (this.#closing ?? this.#pipeline?.flush().catch(report));
  }

  shutdown(): Promise<void> {
    this.#closing ??= Promise.resolve(this.#pipeline?.close()).catch(report);
    return this.#closing;
  }
}
