import type { FoundRequest } from "../../../queries/requests/find-requests";
import * as format from "../format";
import { Chip, Method, RequestChips, Status, Word } from "../parts/badges";
import { Card, Facts, Notice, Stat, Stats } from "../parts/blocks";
import { EndpointLink, Pairs } from "../parts/cells";
import { ExceptionCard } from "../parts/exception";
import type { Page } from "../parts/layout";
import { type Payload, PayloadCards } from "../parts/payload";
import { Person } from "../parts/person";
import { NOT_RECORDED, QueryGapsNotice } from "../parts/query-gaps";
import { targetOf } from "../parts/request-table";
import { type Step, Waterfall } from "../parts/waterfall";
import { term } from "../search";
import { type Changes, useView, type View } from "../view";
import { missingPage } from "./problem";

type Props = { request: FoundRequest };

const HALF_DAY_MS = 43_200_000;
const USUAL_PORTS = [0, 80, 443];

function Figures({ request }: Props) {
  const { query_count, repeated_queries, cache_reads, cache_hits, call_count } = request;
  const repeated = repeated_queries > 0 ? `, ${format.number(repeated_queries)} repeated` : "";
  const hasGap = useView().queryGaps.affect(request);
  const atLeast = hasGap ? "≥ " : "";
  const queries =
    hasGap && query_count === 0
      ? `queries ${NOT_RECORDED}`
      : atLeast + format.counted(query_count, "query", "queries") + repeated;
  const ending = request.aborted ? "the client hung up" : request.long_lived && "a long-lived connection";
  return (
    <Stats>
      <Stat
        label="Duration"
        value={format.milliseconds(request.duration_ms)}
        note={ending || format.moment(request.timestamp)}
      />
      <Stat
        label="Database"
        value={query_count > 0 ? atLeast + format.milliseconds(request.db_ms) : format.NONE}
        note={queries}
      />
      <Stat
        label="Cache hits"
        value={format.percent(cache_reads > 0 ? cache_hits / cache_reads : null)}
        note={`${format.number(cache_hits)} of ${format.counted(cache_reads, "read")}`}
      />
      <Stat
        label="Outgoing calls"
        value={call_count > 0 ? format.milliseconds(request.call_ms) : format.NONE}
        note={format.counted(call_count, "call")}
      />
      <Stat label="Response" value={format.bytes(request.response_bytes)} note={request.response_type} />
    </Stats>
  );
}

function Logs({ lines }: { lines: Step[] }) {
  return (
    <Card
      title="Logs"
      note={format.counted(
        lines.reduce((sum, { count }) => sum + count, 0),
        "line",
      )}
    >
      <ol class="logs">
        {lines.map(({ offset_ms, name, message, count, flags }) => (
          <li>
            <span class="muted">+{format.milliseconds(offset_ms)}</span>
            <Word word={name} />
            <code>
              {flags.includes("summed") ? `${format.counted(count, "more line")}, past the limit` : message}
            </code>
          </li>
        ))}
      </ol>
    </Card>
  );
}

function Visitor({ request }: Props) {
  const view = useView();
  const { visitor_id, user_id, ip } = request;
  const at = Date.parse(request.timestamp);
  const iso = (epochMs: number): string => new Date(epochMs).toISOString();
  // A request opened by its id may lie outside the range, and its journey must still show it.
  const isInRange = at >= view.scope.from && at < view.scope.to;
  const range: Changes = isInRange
    ? {}
    : { since: "", from: iso(at - HALF_DAY_MS), to: iso(at + HALF_DAY_MS) };
  const journey = (text: string, who: Changes) => (
    <a class="button" href={view.href("/visitors/journey", { ...who, ...range })}>
      {text}
    </a>
  );
  return (
    <Card title="Visitor">
      <Person request={request} />
      <div class="actions">
        {visitor_id && journey("Visitor’s journey", { visitor: visitor_id })}
        {user_id && journey("User’s journey", { user: user_id })}
      </div>
      <Facts
        facts={[
          ["User id", user_id && <Chip filter={term("user", user_id)}>{user_id}</Chip>],
          ["Address", ip && <Chip filter={term("ip", ip)}>{ip}</Chip>],
          ["Device", request.device],
          ["Language", request.accept_language],
          ["Referrer", request.referrer],
          ["Agent", request.user_agent],
        ]}
      />
    </Card>
  );
}

function Details({ request }: Props) {
  const pairs = (map: object) => Object.keys(map).length > 0 && <Pairs map={map} />;
  const captures = request.captures.map((capture) => (
    <Chip filter={term("capture", capture)}>{capture}</Chip>
  ));
  return (
    <Card title="Details">
      <Facts
        facts={[
          ["Started", request.timestamp],
          ["Endpoint", <EndpointLink row={{ endpoint: request.endpoint }} />],
          ["Route", request.route ? "" : "none matched"],
          ["Parameters", pairs(request.params)],
          ["Captures", captures.length > 0 && <div class="chips">{captures}</div>],
          ["Cookies", pairs(request.cookies)],
          [
            "Origin",
            request.host &&
              `${request.scheme}://${request.host}${USUAL_PORTS.includes(request.port) ? "" : `:${request.port}`}`,
          ],
          [
            "Protocol",
            request.http_version && `HTTP/${request.http_version}${request.is_xhr ? ", XHR" : ""}`,
          ],
          [
            "Sent",
            request.request_bytes > 0 && `${format.bytes(request.request_bytes)} ${request.request_type}`,
          ],
          ["Service", request.service],
          ["Environment", request.environment],
          ["Release", request.release],
          ["Machine", request.hostname],
          ["Id", <code>{request.id}</code>],
          ["Trace", request.trace_id !== request.id && request.trace_id && <code>{request.trace_id}</code>],
        ]}
      />
    </Card>
  );
}

export async function requestPage(view: View, id: string): Promise<Page> {
  const [request] = (await view.source.find({ id, tz: view.scope.tz })).rows;
  if (!request)
    return missingPage(
      "There is no such request",
      "It may have expired, been ignored, or not have arrived yet.",
    );
  const { service, environment } = request;
  const at = Date.parse(request.timestamp);
  const [timeline, [payload]] = await Promise.all([
    view.rows<Step>("request", { id }),
    view.rows<Payload>("payload", { id }),
    view.loadQueryGaps({ from: at, to: at + 1, service: [service], environment: [environment] }),
  ]);
  // The first row is the request itself, and events have no place in time.
  const entries = timeline.slice(1).filter(({ offset_ms }) => offset_ms !== null);
  const events = timeline.filter(({ offset_ms }) => offset_ms === null);
  const logs = entries.filter(({ kind }) => kind === "log");
  const steps = entries.filter(({ kind }) => kind !== "log");
  return {
    title: `${request.method} ${format.readable(request.path)}`,
    heading: (
      <>
        <Status status={request.status} /> <Method method={request.method} /> {targetOf(request)}
      </>
    ),
    parent: { title: "Requests", path: "/requests" },
    isTimeless: true,
    body: (
      <>
        <RequestChips request={request} />
        {request.truncated.length > 0 && <Notice>Cut at a limit: {request.truncated.join(", ")}.</Notice>}
        {view.queryGaps.affect(request) && <QueryGapsNotice />}
        <Figures request={request} />
        {steps
          .filter(({ kind }) => kind === "exception")
          .map((exception) => (
            <ExceptionCard {...exception} />
          ))}
        <Card title="Timeline">
          {steps.length > 0 ? (
            <Waterfall steps={steps} totalMs={request.duration_ms ?? 0} />
          ) : (
            <p class="card-empty">No queries, cache reads or calls were recorded in this request.</p>
          )}
        </Card>
        <div class="columns with-aside">
          <div class="stack">
            {logs.length > 0 && <Logs lines={logs} />}
            {events.length > 0 && (
              <Card title="Events">
                <Facts facts={events.map(({ name, data }) => [name, <Pairs map={data} />])} />
              </Card>
            )}
            <PayloadCards payload={payload} />
          </div>
          <div class="stack">
            <Visitor request={request} />
            <Details request={request} />
          </div>
        </div>
      </>
    ),
  };
}
