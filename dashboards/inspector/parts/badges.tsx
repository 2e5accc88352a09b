// The small marks on a request or an entry.
import type { PropsWithChildren } from "hono/jsx";
import { operationOfEndpoint } from "../../../config/route-selector";
import type { FoundRequest } from "../../../queries/requests/find-requests";
import { moment } from "../format";
import { term, withTerm } from "../search";
import { FIRST_PAGE, useView } from "../view";

const TONE_OF_CLASS = ["", "", "good", "info", "warn"];
const TONE_OF_WORD = new Map([
  ...["failed", "unhandled", "crash", "error", "fatal", "n_plus_one"].map((word) => [word, "bad"] as const),
  ...["slow", "repeated", "miss", "warn", "aborted"].map((word) => [word, "warn"] as const),
  ["hit", "good"],
  ["info", "info"],
]);

export function Status({ status }: { status: number }) {
  return <span class={`badge ${TONE_OF_CLASS[Math.floor(status / 100)] ?? "bad"}`}>{status}</span>;
}

export function Method({ method }: { method: string }) {
  return <span class="method">{method}</span>;
}

/** A flag or a log level. */
export function Word({ word }: { word: string }) {
  return <span class={`badge ${TONE_OF_WORD.get(word) ?? ""}`}>{word === "n_plus_one" ? "N+1" : word}</span>;
}

export function Time({ iso }: { iso: string }) {
  return (
    <time datetime={iso} title={iso}>
      {moment(iso)}
    </time>
  );
}

/** On the list of requests it narrows the search; elsewhere it starts one. */
export function Chip({ filter, tone = "", children }: PropsWithChildren<{ filter: string; tone?: string }>) {
  const view = useView();
  const href =
    view.path === "/requests"
      ? view.here({ ...FIRST_PAGE, q: withTerm(view.get("q") ?? "", filter) })
      : view.search(filter);
  return (
    <a class={`chip ${tone}`} href={href} title={`Filter by ${filter}`}>
      {children}
    </a>
  );
}

/** Tags that describe the user, and are shown as the user. */
const USER_TAGS = ["user_name", "user_email", "user_avatar_url"];

/** `isBrief` leaves out what most requests have. */
export function RequestChips({ request, isBrief }: { request: FoundRequest; isBrief?: boolean }) {
  const { endpoint, exception_type, label, user_id, tags } = request;
  const operation = operationOfEndpoint(endpoint);
  const pairs = (key: string, map: Record<string, string>) =>
    Object.entries(map)
      .filter(([name]) => !isBrief || !user_id || !USER_TAGS.includes(name))
      .map(([name, value]) => (
        <Chip filter={term(key, name, value)}>
          <span class="muted">{name}</span> {value}
        </Chip>
      ));
  return (
    <div class="chips">
      {operation && <Chip filter={term("endpoint", endpoint)}>{operation}</Chip>}
      {exception_type && (
        <Chip filter={term("exception", exception_type)} tone="bad">
          {exception_type}
        </Chip>
      )}
      {request.duration_tags
        .filter((tag) => !isBrief || tag !== "fast")
        .map((tag) => (
          <Chip filter={term("duration", tag)} tone={["slow", "critical"].includes(tag) ? "warn" : ""}>
            {tag}
          </Chip>
        ))}
      {label && (
        <Chip filter={term("label", label)} tone="accent">
          {label}
        </Chip>
      )}
      {user_id && (
        <Chip filter={term("user", user_id)}>
          <span class="muted">user</span> {tags.user_name || user_id}
        </Chip>
      )}
      {request.is_bot && <Chip filter="is:bot">bot</Chip>}
      {pairs("tag", tags)}
      {pairs("trait", request.traits)}
    </div>
  );
}
