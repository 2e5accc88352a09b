import { isDisabled } from "../../../config/environment";
import type { ReqhouseConfig } from "../../../config/schema";
import { guard, report } from "../../runtime/report";
import type { SpanData } from "../../tracing/span-data";
import type { ExportedSpans } from "./exported-spans";

export type ReqhouseExporterOptions = ReqhouseConfig & {
  /** How long a request's row waits for spans that are exported after its own. By default "1s". */
  waitForChildren?: string | undefined;
};

/** The values of OpenTelemetry's ExportResultCode. */
const SUCCESS = 0;
const FAILED = 1;

/** A SpanExporter for an OpenTelemetry SDK of your own: each HTTP server span becomes a request's row. */
export class ReqhouseExporter {
  readonly #spans: ExportedSpans | undefined;
  #closing: Promise<void> | undefined;

  /** `options` are config keys, and win over the config file. If they are wrong, it says so once and records nothing. */
  constructor({ waitForChildren = "1s", ...options }: ReqhouseExporterOptions = {}) {
    if (isDisabled()) return;
    const { startUp }: typeof import("../start-up") = require("../start-up");
    const { ExportedSpans }: typeof import("./exported-spans") = require("./exported-spans");
    this.#spans = startUp(options, (ingest) =>
      ingest.config.storage ? new ExportedSpans(ingest, waitForChildren) : undefined,
    );
  }

  /** Succeeds at once: from here on the spool, not the SDK, tries again. */
  export(spans: readonly SpanData[], done: (result: { code: 0 | 1; error?: Error }) => void): void {
    if (this.#closing) {
      done({ code: FAILED, error: new Error("ReqhouseExporter was shut down") });
      return;
    }
    guard(() => this.#spans?.add(spans));
    done({ code: SUCCESS });
  }

  /** Resolves once what was exported can be queried; if ClickHouse is away, once it is in the spool. */
  async forceFlush(): Promise<void> {
    await (this.#closing ?? this.#spans?.flush().catch(report));
  }

  shutdown(): Promise<void> {
    this.#closing ??= Promise.resolve(this.#spans?.close()).catch(report);
    return this.#closing;
  }
}
