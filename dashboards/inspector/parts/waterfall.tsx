// What happened inside one request, on its own time axis.
import { milliseconds, number } from "../format";
import { BUILT_IN_RECORDERS } from "../recorder-kinds";
import { Word } from "./badges";
import { Facts } from "./blocks";
import { axisTicks, rounded } from "./chart-scale";

export interface Step {
  offset_ms: number;
  duration_ms: number;
  kind: string;
  name: string;
  message: string;
  count: number;
  flags: string[];
  data: Record<string, string>;
  tags: Record<string, string>;
}

function toneOf({ kind, flags }: Step): string {
  if (kind === "exception" || flags.includes("failed")) return "bad";
  if (flags.includes("slow")) return "warn";
  return `kind-${BUILT_IN_RECORDERS.has(kind) ? kind : "custom"}`;
}

/** The bar of a summed entry starts with the first of them, and is as long as all together. */
function StepRow({ step, scaleMs }: { step: Step; scaleMs: number }) {
  const { offset_ms, duration_ms, kind, name, message, count, flags, data, tags } = step;
  const start = Math.min((offset_ms / scaleMs) * 100, 99.5);
  const width = Math.min(Math.max((duration_ms / scaleMs) * 100, 0.5), 100 - start);
  const details: [string, string][] = [
    ["name", name],
    ["message", message],
    ["started after", milliseconds(offset_ms)],
    ...Object.entries(data),
    ...Object.entries(tags),
  ];
  return (
    <li>
      <details>
        <summary class="step">
          <span class="step-name">
            <span class="step-kind">{kind}</span>
            <span class="step-text">{kind === "query" ? name : `${name} ${message}`}</span>
            {count > 1 && <span class="badge">×{number(count)}</span>}
            {flags.map((flag) => (
              <Word word={flag} />
            ))}
          </span>
          <svg class={`step-bar ${toneOf(step)}`} aria-hidden="true">
            <rect x={`${rounded(start)}%`} width={`${rounded(width)}%`} height="100%" rx="2" />
          </svg>
          <span class="step-time">{duration_ms > 0 && milliseconds(duration_ms)}</span>
        </summary>
        <Facts facts={details.filter(([, value]) => value)} isCode />
      </details>
    </li>
  );
}

export function Waterfall({ steps, totalMs }: { steps: Step[]; totalMs: number }) {
  const ends = steps.map(({ offset_ms, duration_ms, count }) => offset_ms + duration_ms / count);
  const scaleMs = Math.max(totalMs, 0.1, ...ends);
  const ticks = axisTicks(scaleMs, 0.1, 6).filter((tick) => tick < scaleMs * 0.92);
  return (
    <div class="waterfall">
      <div class="step step-axis" aria-hidden="true">
        <span />
        <svg aria-hidden="true">
          {ticks.map((tick) => (
            <text x={`${rounded((tick / scaleMs) * 100)}%`} y="12">
              {tick === 0 ? "0" : milliseconds(tick)}
            </text>
          ))}
        </svg>
      </div>
      <ol>
        {steps.map((step) => (
          <StepRow step={step} scaleMs={scaleMs} />
        ))}
      </ol>
    </div>
  );
}
