// How a column of any saved query is shown, going by its name and value.
import type { Child } from "hono/jsx";
import { cellText } from "../../../queries/csv";
import type { Row } from "../../../queries/reader";
import { REQUEST_ID_PATTERN } from "../../../queries/requests/request-conditions";
import * as format from "../format";
import { useView } from "../view";
import { Method, Status, Time, Word } from "./badges";

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;
const REQUEST_ID = new RegExp(`^${REQUEST_ID_PATTERN}$`);

const NUMBER_FORMATS: [RegExp, format.NumberFormat][] = [
  [/_ms$/, format.milliseconds],
  [/(^|_)seconds$/, format.seconds],
  [/(^|_)bytes$/, format.bytes],
  [/(^|_)(rate|share|conversion)$/, format.percent],
  [/(^|_)(id|port|year)$/, String],
];

export function columnTitle(key: string): string {
  if (/request_ids?$/.test(key)) return key.startsWith("example") ? "Example" : "Request";
  const words = key
    .replace(/_ms$/, "")
    .replaceAll("_", " ")
    .replace(/\bdb\b/, "DB");
  return /^p\d+$/.test(words) ? words : format.capitalized(words);
}

export function RequestLink({ id, children }: { id: unknown; children?: Child }) {
  const text = String(id);
  return (
    <a class={children ? undefined : "mono"} href={useView().href(`/requests/${text}`)}>
      {children ?? text.slice(-7)}
    </a>
  );
}

export function EndpointLink({ row }: { row: Row }) {
  const endpoint = String(row.endpoint);
  if (endpoint === "") return <span class="muted">{format.NONE}</span>;
  return (
    <a class="endpoint" href={useView().href("/endpoints/one", { endpoint })}>
      {typeof row.method === "string" && <Method method={row.method} />} {format.readable(endpoint)}
    </a>
  );
}

export function Pairs({ map }: { map: object }) {
  return (
    <div class="chips">
      {Object.entries(map).map(([name, value]) => (
        <span class="chip" title={`${name}: ${cellText(value)}`}>
          <span class="muted">{name}</span> {cellText(value)}
        </span>
      ))}
    </div>
  );
}

function NumberCell({ name, value }: { name: string; value: number }) {
  if (name === "status") return <Status status={value} />;
  const text = (NUMBER_FORMATS.find(([pattern]) => pattern.test(name))?.[1] ?? format.number)(value);
  const isFailure = /^(errors|error_rate|exceptions|failed|unhandled|crashes)$/.test(name);
  return <span class={value === 0 ? "muted" : isFailure ? "bad-text" : undefined}>{text}</span>;
}

function TextCell({ name, value }: { name: string; value: string }) {
  const view = useView();
  if (/(^id|request_ids?)$/.test(name) && REQUEST_ID.test(value)) return <RequestLink id={value} />;
  if (ISO_TIME.test(value)) return <Time iso={value} />;
  if (name === "flags" || name === "level") return <Word word={value} />;
  if (name === "endpoint") return <EndpointLink row={{ endpoint: value }} />;
  if (name === "user_id") return <a href={view.href("/visitors/journey", { user: value })}>{value}</a>;
  if (name === "visitor_id") {
    return (
      <a class="mono" href={view.href("/visitors/journey", { visitor: value })}>
        {value}
      </a>
    );
  }
  return <span class="words">{format.visible(value)}</span>;
}

export function Cell({ name, value }: { name: string; value: unknown }) {
  if (value === null || value === undefined || value === "") return <span class="muted">{format.NONE}</span>;
  if (typeof value === "number") return <NumberCell name={name} value={value} />;
  if (typeof value === "boolean")
    return <span class={value ? undefined : "muted"}>{value ? "yes" : "no"}</span>;
  if (typeof value !== "object") return <TextCell name={name} value={String(value)} />;
  if (!Array.isArray(value)) return <Pairs map={value} />;
  return (
    <div class="chips">
      {value.map((item) => (
        <span>
          <Cell name={name} value={item} />
        </span>
      ))}
    </div>
  );
}
