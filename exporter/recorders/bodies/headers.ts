import type { IncomingMessage, ServerResponse } from "node:http";
import type { ServerHttp2Stream } from "node:http2";
import type { TextMap } from "../../runtime/facts";
import { emptyTextMap, fromWire } from "../../runtime/text";

export function http2StreamOf(request: IncomingMessage | undefined): ServerHttp2Stream | undefined {
  return request?.httpVersionMajor === 2 ? (request as { stream?: ServerHttp2Stream }).stream : undefined;
}

/** With lower-case names, and the values of a repeated header on lines of their own. */
export function headerMap(headers: [name: string, value: unknown][]): TextMap {
  const map = emptyTextMap();
  for (const [sentName, sent] of headers) {
    const name = sentName.toLowerCase();
    const value = fromWire([sent].flat().join("\n"));
    map[name] = name in map ? `${map[name]}\n${value}` : value;
  }
  return map;
}

/** As they were sent. `getHeaders` would miss those given to `writeHead`, and those that Node adds. */
export function responseHeaders(
  request: IncomingMessage | undefined,
  response: ServerResponse | undefined,
): TextMap {
  const stream = http2StreamOf(request);
  if (stream) return headerMap(Object.entries(stream.sentHeaders ?? {}));
  const head = (response as { _header?: string | null } | undefined)?._header ?? "";
  return headerMap(
    Array.from(head.matchAll(/\r\n([^:\r]+): ([^\r]*)/g), ([, name = "", value]) => [name, value]),
  );
}
