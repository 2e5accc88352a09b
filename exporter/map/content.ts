import { type Facts, headerOf } from "../runtime/facts";
import { memoize } from "../runtime/memo";

const ASSET_PATH =
  /\.(?:css|[cm]?js|map|png|jpe?g|gif|svg|ico|webp|avif|woff2?|ttf|otf|eot|mp[34]|webm|wasm|webmanifest)$/i;
const ASSET_TYPE = /^(?:image|font|audio|video)\/|css$|javascript$/;

/** "text/html" from "Text/HTML; charset=utf-8"; `""` for junk. */
export const mediaType: (contentType: string) => string = memoize(
  (contentType) => /^\s*([\w.+-]{1,40}\/[\w.+-]{1,80})/.exec(contentType)?.[1]?.toLowerCase() ?? "",
  100,
);

export function isAsset(path: string, responseType: string): boolean {
  return ASSET_PATH.test(path) || ASSET_TYPE.test(responseType);
}

/** A tunnel, a WebSocket or an event stream, whose duration is no latency. */
export function isLongLived({
  longLived,
  status,
  responseType,
}: Pick<Facts, "longLived" | "status" | "responseType">): boolean {
  return longLived || status === 101 || mediaType(responseType) === "text/event-stream";
}

/** XMLHttpRequest as libraries mark it, or `fetch` as browsers do. */
export function isXhr(facts: Facts): boolean {
  return (
    headerOf(facts, "x-requested-with").toLowerCase() === "xmlhttprequest" ||
    headerOf(facts, "sec-fetch-dest") === "empty"
  );
}

/** 0 for a Content-Length that is missing or wrong. */
export function declaredBytes(contentLength: unknown): number {
  const bytes = Number(contentLength);
  return Number.isSafeInteger(bytes) && bytes > 0 ? bytes : 0;
}
