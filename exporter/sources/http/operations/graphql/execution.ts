// The start and end of an operation, whichever executor runs it.
import { guard } from "../../../../runtime/report";
import { cut } from "../../../../runtime/text";
import { readProperty } from "../../../../runtime/to-text";
import { currentUnit, type UnitOfWork } from "../../../../runtime/unit-of-work";
import { endOperation, nameOperation, type Started } from "../operation";
import { type Execution, type Node, nameOf } from "./names";

/** What an executor is given. */
export interface Call extends Omit<Execution, "operation"> {
  operationName?: string | null;
}

/** Takes each error of a result. */
type CrashTest = (unit: UnitOfWork, error: unknown) => boolean;

const LONGEST_SENT_NAME = 200;
/** How a GET carries a document, or the id of a persisted one. */
const DOCUMENT_PARAMETER = /[?&](?:query|operationName|extensions|documentId)=/;

/** Operations on any other schema are the server's own, as when a gateway delegates. */
const served = (): { schema?: object } => ({});

function chosenOperation({ document, operationName }: Call): Node | undefined {
  const operations = Array.isArray(document?.definitions)
    ? document.definitions.filter(({ operation }) => operation)
    : [];
  if (typeof operationName === "string") return operations.find(({ name }) => name?.value === operationName);
  return operations.length === 1 ? operations[0] : undefined;
}

/** Servers execute only what they have validated, so an invalid document never gets a name. */
export function startExecution(call: Call): Started | undefined {
  const unit = currentUnit();
  const operation = unit && call.schema && chosenOperation(call);
  if (!operation) return undefined;
  const { schema, document } = call;
  const name = nameOf({ schema, document, operation });
  const { method, target } = unit.facts;
  // A page that runs an operation to render itself keeps its endpoint.
  if (method === "POST" || DOCUMENT_PARAMETER.test(target)) {
    const first = unit.slot(served);
    first.schema ??= schema;
    if (first.schema === schema) nameOperation(unit, name);
  }
  const sent = operation.name?.value;
  const message = sent && name.endsWith("}") ? cut(sent, LONGEST_SENT_NAME) : undefined;
  return { unit, name, message, offsetMs: unit.elapsedMs() };
}

/** `result` is undefined where the executor itself has failed. */
export function endExecution(started: Started, result: unknown, isCrash: CrashTest): void {
  // The first part, where others are deferred.
  const errors = readProperty(readProperty(result, "initialResult") ?? result, "errors");
  const crashes = Array.isArray(errors) ? errors.filter((error) => isCrash(started.unit, error)) : [];
  endOperation(started, result === undefined || crashes.length > 0);
}

export function observeExecution(call: Call, run: () => unknown, isCrash: CrashTest): unknown {
  const started = guard(() => startExecution(call));
  if (!started) return run();
  const end = (result: unknown): unknown => {
    guard(() => endExecution(started, result, isCrash));
    return result;
  };
  const fail = (error: unknown): never => {
    end(undefined);
    throw error;
  };
  const result = run();
  return typeof readProperty(result, "then") === "function"
    ? (result as Promise<unknown>).then(end, fail)
    : end(result);
}
