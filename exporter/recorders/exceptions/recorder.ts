import type { Config } from "../../../config/schema";
import type { Entry, Facts } from "../../runtime/facts";
import { readProperty } from "../../runtime/to-text";
import { EntryRecorder } from "../entry-recorder";
import { SUMMED } from "../entry-sums";
import { type Description, describeThrown } from "./describe";

export type ExceptionOptions = Exclude<Config["recorders"]["exceptions"], false>;

/** From the mildest to the worst. An error that is seen twice keeps the worse. */
const FLAGS = { handled: ["handled"], unhandled: ["unhandled"], crash: ["unhandled", "crash"] };
const FATES = Object.keys(FLAGS);
type Fate = keyof typeof FLAGS;

export interface Occurrence {
  error: unknown;
  offsetMs: number;
  fate: Fate;
  tags?: Record<string, unknown> | undefined;
}

interface Seen {
  entries: WeakMap<object, { entry: Entry; severity: number }>;
  worst: number;
}

function classesOf(error: unknown): { name: string }[] {
  const classes = [];
  for (let at = readProperty(error, "constructor"); typeof at === "function"; at = Object.getPrototypeOf(at))
    classes.push(at);
  return classes;
}

export class ExceptionRecorder {
  readonly #ignore: ExceptionOptions["ignore"];
  /** Each has its own cap, so that many handled errors never crowd out the one that ended the request. */
  readonly #handled: EntryRecorder;
  readonly #unhandled: EntryRecorder;
  readonly #seen = new WeakMap<Facts, Seen>();

  constructor({ ignore, keep, maxPerRequest }: ExceptionOptions) {
    const options = { kind: "exception", keep, maxPerRequest };
    this.#ignore = ignore;
    this.#handled = new EntryRecorder(options);
    this.#unhandled = new EntryRecorder(options);
  }

  add(facts: Facts, { error, offsetMs, fate, tags }: Occurrence): void {
    const description = describeThrown(error);
    if (this.#isIgnored(error, description)) return;
    const seen = this.#seen.get(facts) ?? { entries: new WeakMap(), worst: -1 };
    this.#seen.set(facts, seen);
    const { message, ...data } = description;
    const severity = FATES.indexOf(fate);
    if (severity > seen.worst) {
      seen.worst = severity;
      facts.exceptionType = data.type;
    }

    const known = seen.entries.get(Object(error));
    if (known && known.severity >= severity) return;
    const name = data.frame ? `${data.type} at ${data.frame}` : data.type;
    const recorder = fate === "handled" ? this.#handled : this.#unhandled;
    const flags = FLAGS[fate];
    const entry = known?.entry ?? recorder.add(facts, { name, message, data, tags, flags }, offsetMs);
    // A sum stands for other errors too, whose fate stays as it was.
    if (!entry.flags.includes(SUMMED)) entry.flags = [...flags];
    seen.entries.set(Object(error), { entry, severity });
  }

  #isIgnored(error: unknown, { type, message }: Description): boolean {
    return this.#ignore.some((rule) => {
      if (typeof rule === "string")
        return rule === type || classesOf(error).some(({ name }) => name === rule);
      if (rule instanceof RegExp)
        return [type, message, `${type}: ${message}`].some((text) => rule.test(text));
      return classesOf(error).includes(rule);
    });
  }
}
