import type { Row } from "../../../queries/reader";
import { counted, milliseconds, minute, NONE, number, percent } from "../format";
import { Card, NoneInRange, Notice } from "../parts/blocks";
import { loadBuckets } from "../parts/buckets";
import { EndpointLink } from "../parts/cells";
import { Icon } from "../parts/icons";
import type { Page } from "../parts/layout";
import { mainColumn } from "../parts/listing";
import { NOT_RECORDED } from "../parts/query-gaps";
import { ROW_LIMIT, Table } from "../parts/table";
import { loadTraffic, TrafficFigures, VisitorsChart } from "../parts/traffic";
import { placeOf, recorderLook } from "../recorder-kinds";
import { useView, type View } from "../view";

interface RecorderRow {
  kind: string;
  count: number;
  failed: number;
  avg_ms: number;
  last_seen: string;
}

function total(rows: Row[], key: string): number {
  return rows.reduce((sum, row) => sum + Number(row[key]), 0);
}

function RecorderTile({ recorder, cache }: { recorder: RecorderRow; cache: Row[] }) {
  const { kind, count, failed, avg_ms, last_seen } = recorder;
  const { title, path, icon } = recorderLook(kind);
  const view = useView();
  const blind = kind === "query" ? [...view.queryGaps.causes.keys()] : [];
  const reads = kind === "cache" ? total(cache, "reads") : 0;
  const usualNote = avg_ms > 0 ? `${milliseconds(avg_ms)} on average` : `last ${minute(last_seen)}`;
  const note = reads > 0 ? `${percent(total(cache, "hits") / reads)} hits` : usualNote;
  return (
    <a class="card tile" href={view.href(path)}>
      <span class="tile-title">
        <Icon name={icon} /> {title}
      </span>
      <span class="stat-value">{count > 0 ? number(count) : NONE}</span>
      {count > 0 && <span class="stat-note">{note}</span>}
      {blind.length > 0 && (
        <span class="stat-note">
          {NOT_RECORDED} for {blind.join(", ")}
        </span>
      )}
      {failed > 0 && <span class="stat-note bad-text">{number(failed)} failed</span>}
    </a>
  );
}

export function NoRequests() {
  return (
    <NoneInRange what="requests">
      Start your app with <code>NODE_OPTIONS="--require reqhouse/register"</code> and send it a request. It
      shows here about two seconds later.
    </NoneInRange>
  );
}

export async function overviewPage(view: View): Promise<Page> {
  const [traffic, endpoints, visitors, [audience], recorders, cache, losses] = await Promise.all([
    loadTraffic(view),
    view.rows("endpoints", { limit: 6 }),
    loadBuckets(view, "visitors"),
    view.rows<{ visitors: number }>("audience"),
    view.rows<RecorderRow>("recorders"),
    view.rows("cache", { limit: ROW_LIMIT }),
    view.rows("losses", { limit: ROW_LIMIT }),
    view.loadQueryGaps(),
  ]);
  if (view.queryGaps.causes.size > 0 && !recorders.some(({ kind }) => kind === "query"))
    recorders.push({ kind: "query", count: 0, failed: 0, avg_ms: 0, last_seen: "" });
  const lost = total(losses, "requests");
  const figures = (
    <>
      <TrafficFigures {...traffic} />
      <div class="columns">
        <Card title="Top endpoints" more={view.href("/endpoints")}>
          <Table
            label="top endpoints"
            rows={endpoints}
            columns={[
              mainColumn("endpoint", (row) => <EndpointLink row={row} />),
              "requests",
              "error_rate",
              "p95_ms",
            ]}
          />
        </Card>
        <VisitorsChart
          buckets={visitors}
          note={<a href={view.href("/visitors")}>{counted(audience?.visitors ?? 0, "visitor")} in all</a>}
        />
      </div>
      {recorders.length > 0 && (
        <section class="tiles" aria-label="Recorders">
          {recorders
            .toSorted((one, other) => placeOf(one.kind) - placeOf(other.kind))
            .map((recorder) => (
              <RecorderTile recorder={recorder} cache={cache} />
            ))}
        </section>
      )}
    </>
  );
  return {
    title: "Overview",
    body: (
      <>
        {lost > 0 && (
          <Notice>
            {counted(lost, "request was", "requests were")} not stored in this range.{" "}
            <a href={view.href("/saved/losses")}>See why</a>
          </Notice>
        )}
        {endpoints.length > 0 ? (
          figures
        ) : (
          <Card>
            <NoRequests />
          </Card>
        )}
      </>
    ),
  };
}
