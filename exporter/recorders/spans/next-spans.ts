// Next.js makes a span for each step of its own, up to a dozen a request. Few of them say anything about the app.
import type { SpanData } from "../../tracing/span-data";

const FETCH = "AppRender.fetch";
const AROUND_APP_CODE = new Set<unknown>([
  "Middleware.execute",
  "AppRender.getBodyResult",
  "AppRouteRouteHandlers.runHandler",
  "Node.runHandler",
  "Render.getServerSideProps",
  "Render.getStaticProps",
  "Render.renderDocument",
  "ResolveMetadata.generateMetadata",
]);

function typeOf({ name, attributes, instrumentationScope }: SpanData): unknown {
  return instrumentationScope?.name === "next.js" ? (attributes["next.span_type"] ?? name) : undefined;
}

export function isNextBookkeeping(span: SpanData): boolean {
  const type = typeOf(span);
  return type !== undefined && !AROUND_APP_CODE.has(type);
}

/** It makes one also when its cache answers, and nothing is sent. */
export function isNextFetch(span: SpanData): boolean {
  return typeOf(span) === FETCH;
}
