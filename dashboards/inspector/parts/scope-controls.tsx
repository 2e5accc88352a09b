// Time range, zone, service and environment.
import { DEFAULT_SINCE } from "../../../queries/saved/parameters";
import { inZone } from "../../../queries/time";
import { minute } from "../format";
import { FIRST_PAGE, useView, type View } from "../view";
import { Field, StateForm } from "./forms";
import { Icon } from "./icons";

export interface ServiceRow {
  service: string;
  environment: string;
}

const PRESETS = ["15m", "1h", "24h", "7d", "30d", "1y"];
const FIELDS = ["from", "to", "tz", "service", "environment"];

/** An end of the range as the zone's clock shows it, if the URL fixes that end. */
function onClock(view: View, end: "from" | "to"): string | undefined {
  try {
    return view.get(end) && inZone(new Date(view.scope[end]).toISOString(), view.scope.tz).slice(0, 19);
  } catch {
    // The page itself reports a wrong range.
    return undefined;
  }
}

function Choice({ name, services }: { name: keyof ServiceRow; services: ServiceRow[] }) {
  const chosen = useView().all(name) ?? [];
  const values = new Set([...services.map((row) => row[name]), ...chosen].filter(Boolean));
  return (
    <select name={name} multiple={chosen.length > 1}>
      <option value="">All</option>
      {[...values].map((value) => (
        <option value={value} selected={chosen.includes(value)}>
          {value}
        </option>
      ))}
    </select>
  );
}

export function ScopeControls({ services }: { services: ServiceRow[] }) {
  const view = useView();
  const from = onClock(view, "from");
  const to = onClock(view, "to");
  const since = from ? undefined : (view.get("since") ?? DEFAULT_SINCE);
  const summary = [
    from ? `${minute(from)} – ${to ? minute(to) : "now"}` : to && `Until ${minute(to)}`,
    ...(view.all("service") ?? ["All services"]),
    ...(view.all("environment") ?? []),
    view.get("tz") ?? "UTC",
  ];
  return (
    <div class="scope">
      <nav class="segments" aria-label="Time range">
        {[...new Set([...PRESETS, since ?? DEFAULT_SINCE])].map((preset) => (
          <a
            href={view.here({ ...FIRST_PAGE, since: preset, from: undefined, to: undefined })}
            aria-current={preset === since ? "true" : undefined}
          >
            {preset}
          </a>
        ))}
      </nav>
      <details class="popover">
        <summary class="button">
          <Icon name="filters" />
          <span>{summary.filter(Boolean).join(" · ")}</span>
        </summary>
        <StateForm class="popover-body fields" label="Range and filters" fields={FIELDS}>
          <Field label="From">
            <input type="datetime-local" name="from" step="1" value={from} />
          </Field>
          <Field label="To">
            <input type="datetime-local" name="to" step="1" value={to} />
          </Field>
          <Field label="Service">
            <Choice name="service" services={services} />
          </Field>
          <Field label="Environment">
            <Choice name="environment" services={services} />
          </Field>
          <Field label="Time zone">
            <input name="tz" list="zones" placeholder="UTC" value={view.get("tz")} />
          </Field>
          <datalist id="zones">
            {Intl.supportedValuesOf("timeZone").map((zone) => (
              <option value={zone} />
            ))}
          </datalist>
          <button type="submit" class="button primary">
            Apply
          </button>
        </StateForm>
      </details>
    </div>
  );
}
