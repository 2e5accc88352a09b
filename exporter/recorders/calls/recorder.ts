import type { RecorderConfig } from "../../../config/sections/span-recorders";
import { collapseIds } from "../../map/endpoint";
import { LIMITS } from "../../map/limits";
import { cut } from "../../runtime/text";
import { hostOf, statusOf, textOf, userAgentOf } from "../../tracing/attributes";
import type { SpanAttributes } from "../../tracing/span-data";
import type { ChildSpan, Operation } from "../child-span";
import { EntryRecorder } from "../entry-recorder";

/** Our ClickHouse client names the application first. */
const OWN_USER_AGENT = /^reqhouse\b/;

/** Webhook and bot addresses carry their secret as a part of the path. */
const TOKEN_SEGMENT = /(?<=\/)(?:[^/]*[=;%][^/]*|(?=[^/]*[\dA-Z])[^/]{24,})/g;

/** A path without its query, and without the ids and tokens in it. */
export function pathTemplate(target: string): string {
  const path = cut(target, LIMITS.value).replace(/^[a-z]+:\/\/[^/]*|[?#].*/gis, "");
  return collapseIds(path).replace(TOKEN_SEGMENT, ":id") || "/";
}

function authorityOf(attributes: SpanAttributes, url: URL | null): string {
  const host = hostOf(attributes, "net.peer.name");
  if (host === "") return url?.host ?? textOf(attributes["http.host"]);
  const port = textOf(attributes["server.port"] ?? attributes["net.peer.port"]) || url?.port;
  return !port || port === "80" || port === "443" ? host : `${host}:${port}`;
}

export class CallRecorder {
  readonly #ignore: RegExp[];
  readonly #entries: EntryRecorder;

  constructor(options: RecorderConfig<"calls">) {
    this.#ignore = options.ignore;
    this.#entries = new EntryRecorder({ ...options, kind: "call" });
  }

  read({ attributes, durationMs, failed, unfinished }: ChildSpan, method: string): Operation | undefined {
    if (OWN_USER_AGENT.test(userAgentOf(attributes))) return undefined;
    const url = URL.parse(textOf(attributes["url.full"] ?? attributes["http.url"]));
    const host = authorityOf(attributes, url);
    const path = pathTemplate(
      textOf(attributes["url.path"] ?? attributes["http.target"]) || (url?.pathname ?? ""),
    );
    if (this.#ignore.some((filter) => filter.test(host + path))) return undefined;

    const status = statusOf(attributes);
    // A span's error type is its status, from 400 up, unless something broke.
    let error = textOf(attributes["error.type"]).replace(/^\d+$/, "");
    if (error === "" && status === "" && !unfinished) error = failed ? "error" : "aborted";
    const flags = error !== "" || Number(status) >= 500 ? ["failed"] : [];
    if (unfinished) flags.push("unfinished");
    const call = {
      name: host,
      message: `${method} ${path}`,
      durationMs,
      flags,
      data: { method, status, error },
    };
    return (facts, offsetMs) => {
      facts.callCount++;
      facts.callMs += call.durationMs;
      this.#entries.add(facts, call, offsetMs);
    };
  }
}
