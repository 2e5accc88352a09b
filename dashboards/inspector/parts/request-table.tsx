import type { FoundRequest } from "../../../queries/requests/find-requests";
import { readable } from "../format";
import { Method, RequestChips } from "./badges";
import { RequestLink } from "./cells";
import { type Column, type Order, Table } from "./table";

export function targetOf({ path, query }: FoundRequest): string {
  return readable(query ? `${path}?${query}` : path);
}

const COLUMNS: Column<FoundRequest>[] = [
  { key: "status", sort: "status" },
  {
    key: "path",
    title: "Request",
    isMain: true,
    render: (request) => (
      <div class="request-line">
        <RequestLink id={request.id}>
          <Method method={request.method} /> {targetOf(request)}
        </RequestLink>
        <RequestChips request={request} isBrief />
      </div>
    ),
  },
  { key: "query_count", title: "Queries", sort: "queries" },
  { key: "duration_ms", sort: "duration" },
  { key: "timestamp", title: "Time", sort: "time" },
];

export function RequestTable({ label, rows, order }: { label: string; rows: FoundRequest[]; order?: Order }) {
  return <Table label={label} rows={rows} columns={COLUMNS} order={order} />;
}
