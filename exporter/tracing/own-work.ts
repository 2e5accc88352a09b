import { SpanKind } from "@opentelemetry/api";
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import { systemOf, textOf } from "./attributes";

/** "pg" for OpenTelemetry's instrumentation-pg and for vendors' copies of it. */
function libraryOf({ instrumentationScope }: ReadableSpan): string | undefined {
  return /\/instrumentation-(.+)$/.exec(instrumentationScope.name)?.[1];
}

/** Learns which libraries and databases we trace ourselves, so that the app's spans for them do not count twice. */
export class OwnWork {
  readonly #scopes = new Set<string>();
  readonly #traced = new Set<string | undefined>();

  note(span: ReadableSpan): void {
    if (span.kind === SpanKind.SERVER || this.#scopes.has(span.instrumentationScope.name)) return;
    this.#scopes.add(span.instrumentationScope.name);
    for (const name of [libraryOf(span), systemOf(span.attributes)]) if (name) this.#traced.add(name);
  }

  isRepeatedBy(span: ReadableSpan): boolean {
    // We see every call through http and fetch.
    if (
      textOf(span.attributes["http.request.method"] ?? span.attributes["http.method"]) !== "" &&
      !systemOf(span.attributes)
    ) {
      return span.kind === SpanKind.CLIENT;
    }
    const library = libraryOf(span);
    return (
      library !== undefined && (this.#traced.has(library) || this.#traced.has(systemOf(span.attributes)))
    );
  }
}
