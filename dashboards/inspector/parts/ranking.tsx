import type { Child } from "hono/jsx";
import type { Row } from "../../../queries/reader";
import { number } from "../format";
import { useView } from "../view";
import { Card } from "./blocks";
import { rounded } from "./chart-scale";

interface RankingProps {
  title: string;
  rows: Row[];
  /** The column that the bars measure. */
  by: string;
  name(row: Row): Child;
  /** By default, a row leads to its example request. */
  href?(row: Row): string | undefined;
  more?: string;
  /** What to say when there are no rows. */
  empty: string;
}

/** A top list, with a bar behind each name. */
export function Ranking({ title, rows, by, name, href, more, empty }: RankingProps) {
  const view = useView();
  const most = Math.max(1, ...rows.map((row) => Number(row[by])));
  const linkOf = href ?? ((row: Row) => view.href(`/requests/${row.example_request_id}`));
  if (rows.length === 0) {
    return (
      <Card title={title}>
        <p class="card-empty">{empty}</p>
      </Card>
    );
  }
  return (
    <Card title={title} note={`by ${by}`} more={more}>
      <ol class="ranking">
        {rows.map((row) => (
          <li>
            <a href={linkOf(row)}>
              <svg aria-hidden="true">
                <rect width={`${rounded((Number(row[by]) / most) * 100)}%`} height="100%" rx="5" />
              </svg>
              <span>{name(row) || "Unknown"}</span>
            </a>
            <span class="ranking-value">{number(Number(row[by]))}</span>
          </li>
        ))}
      </ol>
    </Card>
  );
}
