// Totals and charts of all requests, or of one endpoint's.
import type { Child } from "hono/jsx";
import type { QueryInput } from "../../../queries/saved/parameters";
import { counted, milliseconds, NONE, number, percent } from "../format";
import { useView, type View } from "../view";
import { Stat, Stats, type Trend } from "./blocks";
import { type Bucket, loadBuckets, narrowedTo } from "./buckets";
import { Chart, column } from "./chart";

type Figure = "error_rate" | "p50_ms" | "p95_ms" | "apdex" | "requests";
type Totals = Record<Figure, number | null> & {
  over_quota: number;
  exceptions: number;
  approximate: boolean;
};

export interface Traffic {
  totals: Totals;
  before: Totals | undefined;
  buckets: Bucket[];
}

/** The one row of a query of totals, for the range and for the equally long one before it. */
export async function totalsWithPast<Shape>(
  view: View,
  name: string,
  input: QueryInput = {},
): Promise<[Shape, Shape | undefined]> {
  const { from, to } = view.scope;
  const start = from - (to - from);
  const [now, before] = await Promise.all([
    view.rows<Shape>(name, input),
    start > 0 ? view.rows<Shape>(name, { ...input, from: start, to: from }) : [],
  ]);
  return [now[0] as Shape, before[0]];
}

export async function loadTraffic(view: View, input: QueryInput = {}): Promise<Traffic> {
  const [[totals, before], buckets] = await Promise.all([
    totalsWithPast<Totals>(view, "overview", input),
    loadBuckets(view, "traffic", input),
  ]);
  return { totals, before, buckets };
}

/** Offered when the requests fill little of the range, as they do on a first run. */
function ZoomLink({ buckets }: { buckets: Bucket[] }) {
  const first = buckets.findIndex(({ requests }) => requests);
  const last = buckets.findLastIndex(({ requests }) => requests);
  if (first < 0 || last - first + 1 > buckets.length / 4) return null;
  return <a href={narrowedTo(useView(), buckets, first, last)}>Zoom in on the requests</a>;
}

export function TrafficFigures({ totals, before, buckets }: Traffic) {
  const trend = (figure: Figure, better: Trend["better"]): Trend => ({
    now: totals[figure],
    before: before?.[figure],
    better,
  });
  const about = totals.approximate && totals.p50_ms !== null ? "≈ " : "";
  const succeeded = ({ requests, client_errors, errors }: Bucket): number =>
    Number(requests) - Number(client_errors) - Number(errors);
  return (
    <>
      <Stats>
        <Stat label="Requests" value={number(totals.requests)} trend={trend("requests", "up")} />
        {totals.over_quota > 0 && (
          <Stat
            label="With those over quota"
            value={number(Number(totals.requests) + totals.over_quota)}
            note={`${counted(totals.over_quota, "request")} not stored`}
          />
        )}
        <Stat label="Error rate" value={percent(totals.error_rate)} trend={trend("error_rate", "down")} />
        {totals.exceptions > 0 && (
          <Stat label="With an exception" value={number(totals.exceptions)} note="under any status" />
        )}
        <Stat label="Median" value={about + milliseconds(totals.p50_ms)} trend={trend("p50_ms", "down")} />
        <Stat
          label="95th percentile"
          value={about + milliseconds(totals.p95_ms)}
          trend={trend("p95_ms", "down")}
        />
        <Stat label="Apdex" value={about + (totals.apdex?.toFixed(2) ?? NONE)} trend={trend("apdex", "up")} />
      </Stats>
      <Chart
        title="Traffic"
        note={<ZoomLink buckets={buckets} />}
        buckets={buckets}
        shape="bars"
        unit="count"
        series={[
          { title: "1xx–3xx", tone: "accent", value: succeeded },
          { title: "4xx", tone: "warn", value: column("client_errors") },
          { title: "5xx", tone: "bad", value: column("errors") },
        ]}
      />
      <div class="columns">
        <Chart
          title="Latency"
          buckets={buckets}
          shape="lines"
          unit="time"
          series={[
            { title: "p50", tone: "accent", value: column("p50_ms") },
            { title: "p95", tone: "info", value: column("p95_ms") },
            { title: "p99", tone: "warn", value: column("p99_ms") },
          ]}
        />
        <Chart
          title="Error rate"
          buckets={buckets}
          shape="lines"
          unit="share"
          series={[{ title: "5xx", tone: "bad", value: column("error_rate") }]}
        />
      </div>
    </>
  );
}

export function VisitorsChart({ buckets, note }: { buckets: Bucket[]; note?: Child }) {
  return (
    <Chart
      title="Visitors"
      note={note}
      buckets={buckets}
      shape="lines"
      unit="count"
      series={[
        { title: "Visitors", tone: "accent", value: column("visitors") },
        { title: "Signed in", tone: "info", value: column("users") },
      ]}
    />
  );
}
