// A page that is one saved query as a table, or several of them in tabs.
import type { Child } from "hono/jsx";
import type { Row } from "../../../queries/reader";
import type { QueryInput } from "../../../queries/saved/parameters";
import type { View } from "../view";
import { Card, NoneInRange, Tabs } from "./blocks";
import { SearchBox } from "./forms";
import { type Column, PagedTable, ROW_LIMIT } from "./table";

export interface Listing {
  /** Of its tab. */
  title: string;
  /** What the rows are, in the plural. */
  what: string;
  query: string;
  input?: QueryInput;
  /** The query's parameter that takes the text of a search box. */
  searchBy?: string;
  columns: (string | Column)[];
  /** How such rows come about. */
  hint: Child;
}

/** Columns that only some setups fill. */
const RARE = ["over_quota", "crashes", "exceptions"];

export async function listings(view: View, tabs: Record<string, Listing>): Promise<Child> {
  const { what, query, input, searchBy, columns, hint } = tabs[
    view.choice("tab", Object.keys(tabs))
  ] as Listing;
  const search = searchBy && { [searchBy]: view.get("q") };
  const rows = await view.rows(query, { limit: ROW_LIMIT, ...input, ...search });
  const isWorthShowing = (column: string | Column): boolean =>
    typeof column !== "string" || !RARE.includes(column) || rows.some((row) => row[column]);
  return (
    <>
      <div class="toolbar">
        {Object.keys(tabs).length > 1 && <Tabs tabs={tabs} />}
        {searchBy && <SearchBox label={`Search ${what}`} />}
      </div>
      <Card>
        {rows.length > 0 ? (
          <PagedTable label={what} rows={rows} columns={columns.filter(isWorthShowing)} />
        ) : (
          <NoneInRange what={what}>{hint}</NoneInRange>
        )}
      </Card>
      {rows.some((row) => row.approximate) && (
        <p class="muted">Percentiles come from rollups, and are within 1%.</p>
      )}
    </>
  );
}

export function mainColumn(key: string, render: (row: Row) => Child, title?: string): Column {
  return { key, isMain: true, render, title };
}

export function meterColumn(key: string, title?: string): Column {
  return { key, hasMeter: true, title };
}
