import type { Child } from "hono/jsx";
import type { Row } from "../../../queries/reader";
import { capitalized, countryName, number, percent, seconds, visible } from "../format";
import { Card, NoneInRange, Stat, Stats, type Trend } from "../parts/blocks";
import { loadBuckets } from "../parts/buckets";
import type { Page } from "../parts/layout";
import { mainColumn } from "../parts/listing";
import { Ranking } from "../parts/ranking";
import { Table } from "../parts/table";
import { totalsWithPast, VisitorsChart } from "../parts/traffic";
import { term } from "../search";
import type { View } from "../view";

type Figure = "visitors" | "sessions" | "views" | "bounce_rate" | "avg_session_seconds";

interface TopList {
  title: string;
  query: string;
  input?: Record<string, string>;
  by?: string;
  name(row: Row): string;
  href?(row: Row): string | undefined;
  empty?: string;
}

function topLists(view: View): TopList[] {
  const devices = (title: string, by: string): TopList => ({
    title,
    query: "devices",
    input: { by },
    name: (row) => (by === "device" ? capitalized(String(row[by])) : String(row[by])),
  });
  return [
    {
      title: "Top pages",
      query: "pages",
      by: "views",
      name: ({ path }) => visible(path),
      href: ({ path }) => view.search(term("path", path), "is:human"),
    },
    {
      title: "Sources",
      query: "referrers",
      name: ({ referrer }) => String(referrer),
      empty: "No other site sent a visitor.",
    },
    {
      title: "Campaigns",
      query: "campaigns",
      name: ({ source, medium, campaign }) => [source, medium, campaign].filter(Boolean).join(" / "),
      empty: "Links with utm_source, utm_medium or utm_campaign are counted here.",
    },
    { title: "Countries", query: "countries", name: ({ country }) => countryName(String(country)) },
    devices("Browsers", "browser"),
    devices("Systems", "os"),
    devices("Devices", "device"),
    {
      title: "Bots",
      query: "bots",
      by: "requests",
      name: ({ bot }) => String(bot),
      empty: "No bot came by.",
    },
    {
      title: "Events",
      query: "events",
      by: "events",
      name: ({ name }) => String(name),
      empty: "Call track(name) in a request to count an event.",
    },
    {
      title: "Resources",
      query: "top-resources",
      by: "visits",
      name: ({ resource_type, resource_id }) => `${resource_type} ${resource_id}`,
      href: ({ resource_type }) => view.href("/saved/top-resources", { type: String(resource_type) }),
      empty: "Call visit(type, id) in a request to count a view of anything.",
    },
  ];
}

async function ranking(view: View, list: TopList): Promise<Child> {
  const { query, input, by = "visitors", empty = "Nobody came in this range." } = list;
  const rows = await view.rows(query, { ...input, limit: 7 });
  return <Ranking {...list} rows={rows} by={by} empty={empty} more={view.href(`/saved/${query}`, input)} />;
}

export async function visitorsPage(view: View): Promise<Page> {
  const [[totals, before], buckets, sessions, rankings] = await Promise.all([
    totalsWithPast<Record<Figure, number | null>>(view, "audience"),
    loadBuckets(view, "visitors"),
    view.rows("sessions", { limit: 10 }),
    Promise.all(topLists(view).map((list) => ranking(view, list))),
  ]);
  const trend = (figure: Figure, better: Trend["better"] = "up"): Trend => ({
    now: totals[figure],
    before: before?.[figure],
    better,
  });
  const visitor = mainColumn(
    "visitor_id",
    ({ visitor_id, user_id }) => (
      <a href={view.href("/visitors/journey", { visitor: String(visitor_id) })}>
        {user_id ? `User ${user_id}` : `Visitor ${String(visitor_id).slice(0, 8)}`}
      </a>
    ),
    "Journey",
  );
  const people = (
    <>
      <Stats>
        <Stat label="Visitors" value={number(totals.visitors)} trend={trend("visitors")} />
        <Stat label="Sessions" value={number(totals.sessions)} trend={trend("sessions")} />
        <Stat label="Views" value={number(totals.views)} trend={trend("views")} />
        <Stat label="Bounce rate" value={percent(totals.bounce_rate)} trend={trend("bounce_rate", "down")} />
        <Stat
          label="Session length"
          value={seconds(totals.avg_session_seconds)}
          trend={trend("avg_session_seconds")}
        />
      </Stats>
      <VisitorsChart buckets={buckets} />
    </>
  );
  const nobody = (
    <Card>
      <NoneInRange what="visitors">
        Bots and assets are not counted, and curl is a bot: try a browser.
      </NoneInRange>
    </Card>
  );
  return {
    title: "Visitors",
    body: (
      <>
        {totals.visitors ? people : nobody}
        <div class="columns">{rankings}</div>
        {sessions.length > 0 && (
          <Card title="Latest sessions" more={view.href("/saved/sessions")}>
            <Table
              label="sessions"
              rows={sessions}
              columns={[visitor, "entry", "exit", "views", { key: "seconds", title: "Length" }, "started"]}
            />
          </Card>
        )}
      </>
    ),
  };
}
