// A chart over time, as SVG. Its hover values are plain CSS, and the same figures follow as a table.
import type { Child } from "hono/jsx";
import * as format from "../format";
import { useView } from "../view";
import { type Bucket, bucketName, narrowedTo } from "./buckets";
import { axisTicks, labelEvery, rounded, seriesPaths } from "./chart-scale";
import { Table } from "./table";

interface Series {
  title: string;
  tone: "accent" | "info" | "warn" | "bad";
  value(bucket: Bucket): number | null;
}

interface ChartProps {
  title: string;
  note?: Child;
  buckets: Bucket[];
  /** Bars are stacked; of lines, the first is shaded. */
  shape: "bars" | "lines";
  series: Series[];
  unit: keyof typeof UNITS;
}

const UNITS = {
  count: { value: format.number, axis: format.compact, leastStep: 1 },
  share: { value: format.percent, axis: format.percent, leastStep: 0.005 },
  time: { value: format.milliseconds, axis: format.milliseconds, leastStep: 0.1 },
};

const TIP = { width: 168, lineHeight: 20, gap: 12 };

export function column(key: string): Series["value"] {
  return (bucket) => bucket[key] ?? null;
}

function at(share: number): string {
  return `${rounded(share * 100)}%`;
}

function TimeAxis({ buckets }: { buckets: Bucket[] }) {
  const every = labelEvery(buckets.length, buckets[0]?.bucket_seconds ?? 1);
  // Labels fall on round times of the clock, where the buckets allow it.
  const isRound = ({ time, bucket_seconds }: Bucket): boolean =>
    (Date.parse(`${time.slice(0, 19)}Z`) / 1000) % (bucket_seconds * every) === 0;
  const first = Math.max(buckets.slice(0, every).findIndex(isRound), 0);
  const label = ({ time }: Bucket): string => {
    const clock = time.slice(11, 19);
    return clock === "00:00:00" ? format.day(time) : clock.replace(/:00$/, "");
  };
  return (
    <g class="time-axis">
      {buckets.map(
        (bucket, index) =>
          index % every === first && (
            <text x={at((index + 0.5) / buckets.length)} y="100%" dy="20">
              {label(bucket)}
            </text>
          ),
      )}
    </g>
  );
}

function Bars({ buckets, series, top }: ChartProps & { top: number }) {
  const bars = buckets.flatMap((bucket, index) => {
    let stacked = 0;
    return series.map(({ tone, value }) => {
      const height = (value(bucket) ?? 0) / top;
      stacked += height;
      const x = at((index + 0.14) / buckets.length);
      const width = at(0.72 / buckets.length);
      return (
        height > 0 && (
          <rect class={`bar ${tone}`} x={x} width={width} y={at(1 - stacked)} height={at(height)} />
        )
      );
    });
  });
  return <g>{bars}</g>;
}

function Lines({ buckets, series, top }: ChartProps & { top: number }) {
  return (
    <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
      {series.map(({ tone, value }, index) => {
        const { line, dots, area } = seriesPaths(buckets.map(value), top);
        return (
          <g class={tone}>
            {index === 0 && <path class="area" d={area} />}
            <path class="line" d={line} />
            <path class="line dots" d={dots} />
          </g>
        );
      })}
    </svg>
  );
}

/** The strip over one bucket: it shows the values on hover, and a click narrows the range to it. */
function Slot({ buckets, series, unit, bucket, index }: ChartProps & { bucket: Bucket; index: number }) {
  const view = useView();
  const strip = { x: at(index / buckets.length), width: at(1 / buckets.length), height: "100%" };
  const middle = (index + 0.5) / buckets.length;
  const left = middle < 0.35 ? TIP.gap : middle > 0.65 ? -TIP.width - TIP.gap : -TIP.width / 2;

  return (
    <g class="slot">
      <rect class="strip" {...strip} />
      <a href={narrowedTo(view, buckets, index)} tabindex={-1}>
        <rect {...strip} />
      </a>
      <svg class="tip" x={at(middle)} aria-hidden="true">
        <g transform={`translate(${left})`}>
          <rect width={TIP.width} height={(series.length + 1) * TIP.lineHeight + 14} rx="8" />
          <text class="tip-title" x="12" y="21">
            {bucketName(bucket)}
          </text>
          {series.map(({ title, tone, value }, line) => (
            <g transform={`translate(0 ${21 + (line + 1) * TIP.lineHeight})`}>
              <circle class={tone} cx="16" cy="-4" r="4" />
              <text x="26">{title}</text>
              <text class="tip-value" x={TIP.width - 12}>
                {UNITS[unit].value(value(bucket))}
              </text>
            </g>
          ))}
        </g>
      </svg>
    </g>
  );
}

export function Chart(props: ChartProps) {
  const { title, note, buckets, shape, series, unit } = props;
  const heights = buckets.map((bucket) => {
    const values = series.map(({ value }) => value(bucket) ?? 0);
    return shape === "bars" ? values.reduce((sum, value) => sum + value) : Math.max(...values);
  });
  const ticks = axisTicks(Math.max(0, ...heights), UNITS[unit].leastStep);
  const top = ticks.at(-1) ?? 1;
  const columns = series.map(({ title, value }) => ({
    key: title,
    title,
    render: (bucket: Bucket) => UNITS[unit].value(value(bucket)),
  }));
  return (
    <section class="card chart">
      <div class="card-head">
        <h2>{title}</h2>
        <span>{note}</span>
        <ul class="legend">
          {series.map(({ title, tone }) => (
            <li class={tone}>{title}</li>
          ))}
        </ul>
      </div>
      <svg class="plot" aria-hidden="true">
        {ticks.map((tick) => (
          <g class="value-axis">
            <line x2="100%" y1={at(1 - tick / top)} y2={at(1 - tick / top)} />
            <text x="-10" y={at(1 - tick / top)} dy="4">
              {tick === 0 ? "0" : UNITS[unit].axis(tick)}
            </text>
          </g>
        ))}
        <TimeAxis buckets={buckets} />
        {shape === "bars" ? <Bars {...props} top={top} /> : <Lines {...props} top={top} />}
        {buckets.map((bucket, index) => (
          <Slot {...props} bucket={bucket} index={index} />
        ))}
      </svg>
      <details class="chart-table">
        <summary>
          Show as a table<span class="unseen">: {title}</span>
        </summary>
        <Table label={title} rows={buckets} columns={[{ key: "time", render: bucketName }, ...columns]} />
      </details>
    </section>
  );
}
