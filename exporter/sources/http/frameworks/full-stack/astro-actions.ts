// Astro catches what an action throws, and keeps only its message, in the result that it serialises.
import type { UnitOfWork } from "../../../../runtime/unit-of-work";

export interface ActionState {
  routeData?: { route: string };
  response?: Response;
  /** Holds the result of an action that a form has called. */
  locals?: { _actionPayload?: { actionResult?: { status: number; body?: string } } };
}

const CALLS = "/_actions/[...path]";

function noteSerialized(unit: UnitOfWork, body: string): void {
  if (!body.includes('"type":"AstroActionError"')) return;
  unit.noteThrown({ name: "ActionError", message: JSON.parse(body).message });
}

export function noteActionFailure(unit: UnitOfWork, state: ActionState): Promise<void> | undefined {
  const { routeData, response, locals } = state;
  const result = locals?._actionPayload?.actionResult;
  if (result && result.status >= 500) noteSerialized(unit, result.body ?? "");
  else if (routeData?.route === CALLS && response && response.status >= 500 && !response.bodyUsed) {
    const copy = response.clone();
    return copy.text().then((body) => noteSerialized(unit, body));
  }
  return undefined;
}
