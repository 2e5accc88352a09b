import type { Span } from "@opentelemetry/api";
import { IORedisInstrumentation } from "@opentelemetry/instrumentation-ioredis";
import { runInUnit, type UnitOfWork, unitStorage } from "../../../runtime/unit-of-work";
import {
  type Adapter,
  applyPatch,
  type DriverSetup,
  type LibraryFile,
} from "../../../tracing/standard-instrumentation";
import { wrapBesideOtel } from "../../../tracing/wrap-beside-otel";
import { commandOnly, hitsOf, noteHits } from "./redis-replies";

const SENDER = Symbol("reqhouse.sender");

interface Command {
  /** The request that made the command, until the command has its span. */
  [SENDER]?: UnitOfWork | undefined;
}

/** The commands of each request's open transaction, whose replies come with that of EXEC. */
const transaction = (): { queued?: string[] | undefined } => ({});
const senders = new WeakMap<Span, UnitOfWork | undefined>();

function onReply(span: Span, name: string, _args: unknown, reply: unknown): void {
  const command = name.toLowerCase();
  const open = senders.get(span)?.slot(transaction) ?? {};
  const { queued } = open;
  if (command === "multi") open.queued = [];
  else if (command === "exec" || command === "discard") {
    open.queued = undefined;
    const replies = Array.isArray(reply) ? reply : [];
    noteHits(
      span,
      replies.flatMap((each, index) => hitsOf(queued?.[index] ?? "", each)),
    );
  } else if (queued && isQueued(reply)) queued.push(command);
  else noteHits(span, hitsOf(command, reply));
}

function isQueued(reply: unknown): boolean {
  return (
    (typeof reply === "string" || Buffer.isBuffer(reply)) && reply.length === 6 && `${reply}` === "QUEUED"
  );
}

/** A bundle has no file to take the class from, so this makes a command that goes nowhere. */
function commandPrototype({ time }: { time(): object }): object {
  return Object.getPrototypeOf(time.call({ options: {}, sendCommand: (command: object) => command }));
}

/** Auto-pipelining and the offline queue send a command later, and from another request's context. */
function markSenders(prototype: object): void {
  const original = wrapBesideOtel(prototype, "initPromise", function (...args) {
    // A cluster calls it again when it retries the command.
    if (!(SENDER in (this as Command))) (this as Command)[SENDER] = unitStorage.getStore();
    return original.apply(this, args);
  });
}

/** A command is sent again after it has waited in a queue, and must count once. */
const traceOnce: Adapter = (client, args, traced, original) => {
  const command = args[0] as Command;
  if (!command?.[SENDER]) return original.apply(client, args);
  command[SENDER] = undefined;
  return traced.apply(client, args);
};

export function instrument(file: LibraryFile, { spans }: DriverSetup): void {
  const instrumentation = new IORedisInstrumentation({
    enabled: false,
    requireParentSpan: false,
    dbStatementSerializer: commandOnly,
    requestHook: (span) => senders.set(span, unitStorage.getStore()),
    responseHook: onReply,
  });
  const Redis = file.exports.default;
  applyPatch(instrumentation, file, { spans, adapters: { sendCommand: traceOnce }, main: Redis });
  markSenders(commandPrototype(Redis.prototype));
  const original = wrapBesideOtel(Redis.prototype, "sendCommand", function (...args) {
    const sender = (args[0] as Command | undefined)?.[SENDER];
    return sender ? runInUnit(sender, () => original.apply(this, args)) : original.apply(this, args);
  });
}
