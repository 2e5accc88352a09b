import { counted, day, milliseconds, seconds, visible } from "../format";
import { Method, Status } from "../parts/badges";
import { Card, NoneInRange } from "../parts/blocks";
import { Pairs, RequestLink } from "../parts/cells";
import type { Page } from "../parts/layout";
import { Person } from "../parts/person";
import { ROW_LIMIT } from "../parts/table";
import { term } from "../search";
import type { View } from "../view";

interface JourneyStep {
  timestamp: string;
  kind: "request" | "event";
  name: string;
  path: string;
  status: number | null;
  duration_ms: number | null;
  props: Record<string, string>;
  request_id: string;
}

const SESSION_GAP_MS = 30 * 60_000;

function splitAtPauses(steps: JourneyStep[]): JourneyStep[][] {
  const sessions: JourneyStep[][] = [];
  let previous = Number.NEGATIVE_INFINITY;
  for (const step of steps) {
    const at = Date.parse(step.timestamp);
    if (at - previous > SESSION_GAP_MS) sessions.push([]);
    sessions.at(-1)?.push(step);
    previous = at;
  }
  return sessions;
}

function StepLine({ step }: { step: JourneyStep }) {
  const { timestamp, kind, name, path, status, duration_ms, props, request_id } = step;
  return (
    <li class={`journey-${kind}`}>
      <time datetime={timestamp}>{timestamp.slice(11, 19)}</time>
      {status === null ? <span class="badge accent">event</span> : <Status status={status} />}
      <div class="request-line">
        <RequestLink id={request_id}>
          {kind === "event" ? (
            name
          ) : (
            <>
              <Method method={name} /> {visible(path)}
            </>
          )}
        </RequestLink>
        <Pairs map={props} />
      </div>
      {duration_ms !== null && <span class="muted">{milliseconds(duration_ms)}</span>}
    </li>
  );
}

function Session({ steps }: { steps: JourneyStep[] }) {
  const [start = "", end = ""] = [steps[0]?.timestamp, steps.at(-1)?.timestamp];
  const length = seconds(Math.round((Date.parse(end) - Date.parse(start)) / 1000));
  return (
    <Card title={`Session on ${day(start)}`} note={`${counted(steps.length, "step")} in ${length}`}>
      <ol class="journey">
        {steps.map((step) => (
          <StepLine step={step} />
        ))}
      </ol>
    </Card>
  );
}

export async function journeyPage(view: View): Promise<Page> {
  const user = view.get("user");
  const who = user === undefined ? { visitor: view.required("visitor") } : { user };
  const [steps, latest] = await Promise.all([
    view.rows<JourneyStep>("journey", { ...who, limit: ROW_LIMIT }),
    view.source.find({ ...view.scope, ...who, limit: 1 }),
  ]);
  const [request] = latest.rows;
  return {
    title: user === undefined ? `Journey of visitor ${who.visitor?.slice(0, 8)}` : `Journey of user ${user}`,
    parent: { title: "Visitors", path: "/visitors" },
    body: (
      <>
        {request && (
          <section class="card profile">
            <Person request={request} />
            <a
              class="button"
              href={view.search(user === undefined ? term("visitor", who.visitor) : term("user", user))}
            >
              Search these requests
            </a>
          </section>
        )}
        {steps.length === 0 && (
          <Card>
            <NoneInRange what="steps of this journey" />
          </Card>
        )}
        {steps.length === ROW_LIMIT && (
          <p class="muted">These are the latest {counted(ROW_LIMIT, "step")}.</p>
        )}
        {splitAtPauses(steps).map((session) => (
          <Session steps={session} />
        ))}
      </>
    ),
  };
}
