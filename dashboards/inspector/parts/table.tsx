import type { Child } from "hono/jsx";
import { cellText } from "../../../queries/csv";
import type { Row } from "../../../queries/reader";
import { number } from "../format";
import { isQueryFigure } from "../query-gaps";
import { FIRST_PAGE, useView } from "../view";
import { Cell, columnTitle } from "./cells";
import { rounded } from "./chart-scale";
import { NOT_RECORDED } from "./query-gaps";

export interface Column<Shape = Row> {
  key: string;
  title?: string;
  /** Takes the spare width, and on a phone a line of its own. */
  isMain?: boolean;
  /** The value of `sort` that a click on its heading sets. */
  sort?: string;
  /** Draws a bar beside each number, to compare them by. */
  hasMeter?: boolean;
  render?(row: Shape): Child;
}

export interface Order {
  sort: string | undefined;
  order: "asc" | "desc";
}

interface TableProps<Shape> {
  label: string;
  rows: Shape[];
  /** A name alone is shown as `Cell` sees fit. */
  columns: (string | Column<Shape>)[];
  order?: Order;
}

const PAGE_SIZES = [25, 50, 100, 250] as const;

function isFigure(value: unknown): boolean {
  return value === null || typeof value === "number";
}

function asColumn<Shape>(column: string | Column<Shape>): Column<Shape> {
  return typeof column === "string" ? { key: column } : column;
}

function Heading({
  title,
  sort,
  kind,
  order,
}: {
  title: string;
  sort?: string;
  kind: string;
  order?: Order;
}) {
  const view = useView();
  if (!order || !sort) return <th class={kind}>{title}</th>;
  const current = order.sort === sort ? order.order : undefined;
  return (
    <th class={kind} aria-sort={current && (current === "asc" ? "ascending" : "descending")}>
      <a href={view.here({ ...FIRST_PAGE, sort, order: current === "desc" ? "asc" : "desc" })}>{title}</a>
    </th>
  );
}

function Value({ name, row, most }: { name: string; row: Row; most: number }) {
  const cell = <Cell name={name} value={row[name]} />;
  if (isQueryFigure(name) && useView().queryGaps.affect(row))
    return row[name] ? (
      <span title="Some queries are not recorded">≥ {cell}</span>
    ) : (
      <span class="muted">{NOT_RECORDED}</span>
    );
  if (!most) return cell;
  return (
    <div class="meter">
      {cell}
      <svg aria-hidden="true">
        <rect width={`${rounded((Number(row[name]) / most) * 100)}%`} height="100%" rx="3" />
      </svg>
    </div>
  );
}

/** With a main column, its rows become cards on a phone; without, it scrolls sideways. */
export function Table<Shape extends object>({ label, rows, columns, order }: TableProps<Shape>) {
  const shown = columns.map(asColumn).map((column) => {
    const isNumeric = column.key !== "status" && rows.every((row) => isFigure((row as Row)[column.key]));
    const kind = column.isMain ? "main" : isNumeric ? "number" : "text";
    const most = column.hasMeter ? Math.max(...rows.map((row) => Number((row as Row)[column.key]))) : 0;
    return { ...column, kind, most, title: column.title ?? columnTitle(column.key) };
  });
  return (
    <section class="table-frame" aria-label={`Table of ${label}`} tabindex={0}>
      <table class={shown.some(({ isMain }) => isMain) ? "stacking" : "plain"}>
        <thead>
          <tr>
            {shown.map(({ title, sort, kind }) => (
              <Heading title={title} sort={sort} kind={kind} order={order} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {shown.map(({ key, kind, most, title, render }) => (
                <td class={kind} data-title={title}>
                  {render ? render(row) : <Value name={key} row={row as Row} most={most} />}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

interface PagerProps {
  shown: number;
  total: string;
  previous: string | undefined;
  next: string | undefined;
}

export function Pager({ shown, total, previous, next }: PagerProps) {
  const view = useView();
  const first = (view.page - 1) * view.pageSize;
  const step = (text: string, href: string | undefined, rel?: string) =>
    href && (
      <a class="button" href={href} rel={rel}>
        {text}
      </a>
    );
  return (
    <nav class="pager" aria-label="Pages">
      <p>
        {shown > 0
          ? `${number(first + 1)}–${number(first + shown)} of ${total}`
          : "This page is past the end."}
      </p>
      <span class="sizes">
        Per page
        {[...new Set([...PAGE_SIZES, view.pageSize])]
          .sort((one, other) => one - other)
          .map((size) => (
            <a
              href={view.here({ ...FIRST_PAGE, size })}
              aria-current={size === view.pageSize ? "true" : undefined}
            >
              {size}
            </a>
          ))}
      </span>
      {step("First", view.page > 2 ? view.here(FIRST_PAGE) : undefined)}
      {step("Previous", previous, "prev")}
      {step("Next", next, "next")}
    </nav>
  );
}

/** The most rows that a page asks of a saved query. */
export const ROW_LIMIT = 1000;

function sorted(rows: Row[], { sort, order }: Order): Row[] {
  if (sort === undefined) return rows;
  const isText = rows.some((row) => row[sort] !== null && typeof row[sort] !== "number");
  const ascending = (one: unknown, other: unknown): number =>
    isText ? cellText(one).localeCompare(cellText(other)) : Number(one ?? -1) - Number(other ?? -1);
  return rows.toSorted((one, other) => ascending(one[sort], other[sort]) * (order === "asc" ? 1 : -1));
}

/** Sorts and pages rows that are all at hand. A page has at most one. */
export function PagedTable({ label, rows, columns }: TableProps<Row>) {
  const view = useView();
  const { page, pageSize } = view;
  const sortable = columns
    .map(asColumn)
    .map((column) => ({ ...column, sort: /request_ids?$/.test(column.key) ? undefined : column.key }));
  const sort =
    view.get("sort") &&
    view.choice(
      "sort",
      sortable.map(({ key }) => key),
    );
  const order = { sort, order: view.choice("order", ["desc", "asc"]) };
  const shown = sorted(rows, order).slice((page - 1) * pageSize, page * pageSize);
  return (
    <>
      <Table label={label} rows={shown} columns={sortable} order={order} />
      {(page > 1 || rows.length > Math.min(pageSize, PAGE_SIZES[0])) && (
        <Pager
          shown={shown.length}
          total={`${rows.length === ROW_LIMIT ? "the first " : ""}${number(rows.length)}`}
          previous={page > 1 ? view.here({ page: page - 1 }) : undefined}
          next={page * pageSize < rows.length ? view.here({ page: page + 1 }) : undefined}
        />
      )}
    </>
  );
}
