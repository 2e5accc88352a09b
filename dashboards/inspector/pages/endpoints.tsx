import { readable, visible } from "../format";
import { Method, Status } from "../parts/badges";
import { Card, NoneInRange } from "../parts/blocks";
import { EndpointLink } from "../parts/cells";
import type { Page } from "../parts/layout";
import { listings, mainColumn, meterColumn } from "../parts/listing";
import { QueryGapsNotice } from "../parts/query-gaps";
import { Ranking } from "../parts/ranking";
import { RequestTable } from "../parts/request-table";
import { Table } from "../parts/table";
import { loadTraffic, TrafficFigures } from "../parts/traffic";
import { term } from "../search";
import type { View } from "../view";
import { statementColumn } from "./recorders";

const ENDPOINT = mainColumn("endpoint", (row) => <EndpointLink row={row} />);
const LATENCY = ["error_rate", "p50_ms", "p95_ms", "p99_ms"];
const COSTS = ["avg_ms", "avg_queries", "avg_db_ms", "avg_call_ms", "cache_hit_rate"];

export async function endpointsPage(view: View): Promise<Page> {
  const hint =
    "An endpoint is a route of your app. Without a router, paths are grouped with their ids collapsed.";
  if (view.get("tab") === "costs") await view.loadQueryGapsByEndpoint();
  const body = await listings(view, {
    all: {
      title: "Endpoints",
      what: "endpoints",
      query: "endpoints",
      columns: [ENDPOINT, meterColumn("requests"), "over_quota", "exceptions", ...LATENCY],
      hint,
    },
    costs: {
      title: "Costs",
      what: "endpoints",
      query: "endpoint-costs",
      columns: [ENDPOINT, meterColumn("share", "Share of time"), ...COSTS],
      hint,
    },
    labels: {
      title: "Labels",
      what: "labelled requests",
      query: "labels",
      columns: [
        mainColumn("label", ({ label }) => <a href={view.search(term("label", label))}>{String(label)}</a>),
        meterColumn("requests"),
        ...LATENCY,
      ],
      hint: "Name groups of requests with “labels” in the config.",
    },
    unregistered: {
      title: "Unregistered",
      what: "unregistered paths",
      query: "unregistered",
      searchBy: "path",
      columns: [
        mainColumn("path", ({ method, path }) => (
          <a href={view.search("is:unregistered", term("path", path))}>
            <Method method={String(method)} /> {visible(path)}
          </a>
        )),
        "status",
        "requests",
        "last_seen",
        "example_request_id",
      ],
      hint: "Requests that no route matched are listed here.",
    },
  });
  return {
    title: "Endpoints",
    body: (
      <>
        <QueryGapsNotice />
        {body}
      </>
    ),
  };
}

export async function endpointPage(view: View): Promise<Page> {
  const endpoint = view.required("endpoint");
  const examples = { ...view.scope, endpoint, limit: 5 };
  const [traffic, statuses, costs, queries, slowest, latest] = await Promise.all([
    loadTraffic(view, { endpoint }),
    view.rows("statuses", { endpoint }),
    view.rows("endpoint-costs", { endpoint }),
    view.rows("frequent-queries", { endpoint, limit: 5 }),
    view.source.find({ ...examples, sort: "duration" }),
    view.source.find(examples),
    view.loadQueryGapsByEndpoint(),
  ]);
  const q = term("endpoint", endpoint);
  const page = { title: readable(endpoint), parent: { title: "Endpoints", path: "/endpoints" } };
  if (costs.length === 0)
    return {
      ...page,
      body: (
        <Card>
          <NoneInRange what="requests to this endpoint" />
        </Card>
      ),
    };
  return {
    ...page,
    body: (
      <>
        {view.queryGaps.affect({ endpoint }) && <QueryGapsNotice />}
        <TrafficFigures {...traffic} />
        <div class="columns with-aside">
          <Card title="Cost of a request">
            <Table
              label="costs"
              rows={costs}
              columns={[mainColumn("method", ({ method }) => <Method method={String(method)} />), ...COSTS]}
            />
          </Card>
          <Ranking
            title="Statuses"
            rows={statuses}
            by="requests"
            name={({ status }) => <Status status={Number(status)} />}
            href={({ status }) => view.search(q, term("status", status))}
            empty="None."
          />
        </div>
        {queries.length > 0 && (
          <Card title="Queries" more={view.href("/saved/frequent-queries", { endpoint })}>
            <Table
              label="queries"
              rows={queries}
              columns={[statementColumn(view), "calls", "avg_ms", "total_ms"]}
            />
          </Card>
        )}
        <Card title="Slowest requests" more={view.href("/requests", { q, sort: "duration" })}>
          <RequestTable label="slowest requests" rows={slowest.rows} />
        </Card>
        <Card title="Latest requests" more={view.search(q)}>
          <RequestTable label="latest requests" rows={latest.rows} />
        </Card>
      </>
    ),
  };
}
