// Anything can be thrown, so nothing here trusts a property to be readable or of its usual type.
import { cut } from "../../runtime/text";
import { readProperty, toText } from "../../runtime/to-text";
import { firstAppFrame } from "./frames";

export interface Description {
  type: string;
  message: string;
  frame: string;
  stack: string;
  causes: string;
}

/** Such a name says nothing, and changes from build to build. */
const MINIFIED = /^[\w$]{1,2}$/;
const MAX_CAUSES = 10;
/** Only bounds the work. The stored text is cut shorter, and marked, after secrets are removed. */
const LONGEST_TEXT = 100_000;

function textProperty(owner: unknown, key: string): string | undefined {
  const value = readProperty(owner, key);
  return typeof value === "string" ? value : undefined;
}

/** A subclass that sets no `name` inherits "Error", and then its class says more. */
function typeOf(thrown: unknown): string {
  if (thrown === null) return "null";
  if (typeof thrown !== "object") return typeof thrown;
  const name = textProperty(thrown, "message") === undefined ? undefined : textProperty(thrown, "name");
  if (name && name.toLowerCase() !== "error") return name;
  const className = textProperty(readProperty(thrown, "constructor"), "name");
  return (name && MINIFIED.test(className ?? "") ? name : className) || name || "Object";
}

function messageOf(thrown: unknown): string {
  return textProperty(thrown, "message") ?? toText(thrown);
}

/** A message may itself hold another error's stack. */
function framesOf(stack: string, message: string): string {
  const at = stack.indexOf(message);
  return at < 0 || !message.includes("\n") ? stack : stack.slice(at + message.length);
}

/** The chain of `cause`, and the members of an AggregateError, each once. */
function causesOf(thrown: unknown): unknown[] {
  const found = new Set([thrown]);
  for (const error of found) {
    const members = readProperty(error, "errors");
    const causes = [
      readProperty(error, "cause"),
      ...(Array.isArray(members) ? members.slice(0, MAX_CAUSES) : []),
    ];
    for (const cause of causes) if (cause !== undefined && found.size <= MAX_CAUSES) found.add(cause);
  }
  return [...found].slice(1);
}

function describeCause(cause: unknown): string {
  const message = messageOf(cause);
  const frames = framesOf(textProperty(cause, "stack") ?? "", message);
  const start = frames.indexOf("\n    at ");
  return `${typeOf(cause)}: ${message}${start < 0 ? "" : frames.slice(start)}`;
}

export function describeThrown(thrown: unknown): Description {
  const message = messageOf(thrown);
  const stack = textProperty(thrown, "stack") ?? "";
  return {
    type: typeOf(thrown),
    message: cut(message, LONGEST_TEXT),
    frame: firstAppFrame(framesOf(stack, message)),
    stack: cut(stack, LONGEST_TEXT),
    causes: cut(causesOf(thrown).map(describeCause).join("\n\n"), LONGEST_TEXT),
  };
}
