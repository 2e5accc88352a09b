// A page for each kind of entry but exceptions.
import type { Row } from "../../../queries/reader";
import { Notice } from "../parts/blocks";
import { Cell, EndpointLink, Pairs } from "../parts/cells";
import type { Page } from "../parts/layout";
import { type Listing, listings, mainColumn, meterColumn } from "../parts/listing";
import { NOT_RECORDED, QueryGapsNotice } from "../parts/query-gaps";
import type { Column } from "../parts/table";
import { entriesPath, recorderLook } from "../recorder-kinds";
import { FIRST_PAGE, type View } from "../view";

const EXAMPLE = "example_request_id";
const TIMES = ["avg_ms", "max_ms", "total_ms"];
const HINTS = new Map([
  ["view", "Express templates are timed by themselves."],
  ["operation", "GraphQL operations and tRPC procedures are recorded by themselves."],
  ["measure", "Wrap any work in measure(name, fn) to time it."],
  ["span", "Spans that the app or its libraries make through the OpenTelemetry API are listed here."],
]);
export const ENDPOINT_COLUMN: Column = { key: "endpoint", render: (row) => <EndpointLink row={row} /> };

/** A main column of names, each leading to the entries that have it. */
function nameColumn(view: View, kind: string, key: string): Column {
  return mainColumn(key, (row) => (
    <a
      class={kind === "query" ? "mono clamped" : "clamped"}
      href={view.href(entriesPath(kind), { name: String(row[key]) })}
    >
      {String(row[key]) || "(no name)"}
    </a>
  ));
}

export function statementColumn(view: View): Column {
  return nameColumn(view, "query", "statement");
}

export async function queriesPage(view: View): Promise<Page> {
  const statement = statementColumn(view);
  await view.loadQueryGaps();
  const hasGaps = view.queryGaps.causes.size > 0;
  const what = (rows: string): string => (hasGaps ? `recorded ${rows}` : rows);
  const hint = (usual: string): string =>
    hasGaps ? `Queries that are ${NOT_RECORDED} cannot be listed.` : usual;
  const body = await listings(view, {
    frequent: {
      title: "Most frequent",
      what: what("queries"),
      query: "frequent-queries",
      searchBy: "search",
      columns: [statement, meterColumn("calls"), "failed", ...TIMES, EXAMPLE],
      hint: hint("Statements that a supported driver sends during a request are recorded by themselves."),
    },
    slow: {
      title: "Slow",
      what: what("slow queries"),
      query: "slow-queries",
      searchBy: "search",
      columns: [statement, "calls", ...TIMES, "last_seen", EXAMPLE],
      hint: hint("No statement took longer than the slow threshold."),
    },
    repeated: {
      title: "N+1",
      what: what("N+1 queries"),
      query: "n-plus-one",
      columns: [statement, ENDPOINT_COLUMN, "requests", "avg_repeats", "max_repeats", "total_ms", EXAMPLE],
      hint: hint("No request ran one statement many times over."),
    },
  });
  return {
    title: "Queries",
    body: (
      <>
        <QueryGapsNotice />
        {body}
      </>
    ),
  };
}

export async function cachePage(view: View): Promise<Page> {
  const body = await listings(view, {
    all: {
      title: "Cache",
      what: "cache reads",
      query: "cache",
      columns: [
        nameColumn(view, "cache", "store"),
        ENDPOINT_COLUMN,
        "reads",
        "hits",
        "misses",
        "hit_rate",
        "total_ms",
        EXAMPLE,
      ],
      hint: "Reads from Redis during a request are recorded by themselves.",
    },
  });
  return { title: "Cache", body };
}

export async function callsPage(view: View): Promise<Page> {
  const body = await listings(view, {
    all: {
      title: "Outgoing calls",
      what: "outgoing calls",
      query: "outgoing",
      columns: [
        nameColumn(view, "call", "host"),
        meterColumn("calls"),
        "error_rate",
        "avg_ms",
        "p95_ms",
        "max_ms",
        "total_ms",
        EXAMPLE,
      ],
      hint: "Calls made with fetch or node:http during a request are recorded by themselves.",
    },
  });
  return { title: "Outgoing calls", body };
}

export async function logsPage(view: View): Promise<Page> {
  const line = mainColumn("message", ({ message, count, flags }) => (
    <code class="clamped">
      {(flags as string[]).includes("summed") ? `${count} more lines, past the limit` : String(message)}
    </code>
  ));
  const from = (level: string, title: string): Listing => ({
    title,
    what: "log lines",
    query: "logs",
    input: { level },
    searchBy: "search",
    columns: ["level", line, ENDPOINT_COLUMN, "time", "request_id"],
    hint: "Lines that console, pino or winston write during a request are recorded by themselves.",
  });
  const tabs = {
    all: from("trace", "All"),
    warn: from("warn", "Warnings and errors"),
    error: from("error", "Errors"),
  };
  return { title: "Logs", body: await listings(view, tabs) };
}

function EntrySummary({ row, view }: { row: Row; view: View }) {
  const { kind, name, message, count, flags, data, tags } = row;
  return (
    <div class="entry">
      <span class={kind === "query" ? "mono clamped" : "clamped"}>
        {String(name)} <span class="muted">{String(message)}</span>
      </span>
      <div class="chips">
        {Number(count) > 1 && <span class="badge">×{String(count)}</span>}
        <Cell name="flags" value={flags} />
        {Object.entries(tags as object).map(([tag, value]) => (
          <a class="chip accent" href={view.here({ ...FIRST_PAGE, tag: `${tag}:${value}` })}>
            {tag} {String(value)}
          </a>
        ))}
        <Pairs map={data as object} />
      </div>
    </div>
  );
}

/** Entries of any kind: grouped by name, or one by one. */
export async function recorderPage(view: View, kind: string): Promise<Page> {
  const look = recorderLook(kind);
  const [name, tag] = [view.get("name"), view.get("tag")];
  if (kind === "query") await view.loadQueryGaps();
  const shared = {
    what: `${kind} entries`,
    input: { kind, name, tag },
    hint: HINTS.get(kind) ?? "A recorder’s entries show here once a request has made one.",
  };
  const latest: Listing = {
    ...shared,
    title: "One by one",
    query: "entries",
    columns: [
      mainColumn("name", (row) => <EntrySummary row={row} view={view} />, "Entry"),
      ENDPOINT_COLUMN,
      "duration_ms",
      "time",
      "request_id",
    ],
  };
  const grouped: Listing = {
    ...shared,
    title: "Grouped",
    query: "entry-groups",
    columns: [nameColumn(view, kind, "name"), meterColumn("count"), "failed", ...TIMES, "last_seen", EXAMPLE],
  };
  return {
    title: name ?? look.title,
    heading: name && <span class={kind === "query" ? "statement" : undefined}>{name}</span>,
    parent: name === undefined ? undefined : look,
    body: (
      <>
        <QueryGapsNotice />
        {tag && (
          <Notice>
            Only entries tagged {tag}. <a href={view.here({ ...FIRST_PAGE, tag: undefined })}>Show all</a>
          </Notice>
        )}
        {await listings(view, name === undefined ? { grouped, latest } : { latest })}
      </>
    ),
  };
}
