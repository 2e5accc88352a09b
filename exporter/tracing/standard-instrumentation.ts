// Applies a standard instrumentation to modules as we find them. Its own require hook would miss
// those that loaded before the first server listened, and those that ES modules import.
import { type Attributes, type Context, context, createNoopMeter, ROOT_CONTEXT } from "@opentelemetry/api";
import type { InstrumentationBase } from "@opentelemetry/instrumentation";
import { satisfies } from "@opentelemetry/instrumentation/build/src/semver";
import { noteRecorded } from "../runtime/coverage";
import { currentUnit, type UnitOfWork } from "../runtime/unit-of-work";
import type { DriverSpans } from "./driver-spans";
import { type Method, wrapBesideOtel } from "./wrap-beside-otel";

/** Chooses between the instrumented method and the library's own, for a call inside a request. */
export type Adapter = (self: unknown, args: unknown[], traced: Method, original: Method) => unknown;

/** A file of a package, as it was installed or as a bundler has inlined it. */
export interface LibraryFile {
  /** The package's. */
  name: string;
  version: string;
  /** From the package's name on, without the extension. */
  path: string;
  exports: NodeJS.Module["exports"];
  /** Absent in a bundle. */
  module?: NodeJS.Module;
}

/** A query that its driver's hook has timed, because it may take less time than making a span would. */
export interface TimedQuery {
  attributes: Attributes;
  offsetMs: number;
  durationMs: number;
  failed: boolean;
}

export interface TimedQueries {
  add(unit: UnitOfWork, query: TimedQuery): void;
  /** For one that still grows. It is added when the returned function is called, or else when the unit ends. */
  open(unit: UnitOfWork, query: TimedQuery): () => void;
}

export interface DriverSetup {
  spans: DriverSpans;
  timed: TimedQueries;
  /** Whether the parameters of statements are wanted. */
  values: boolean;
}

export const traceAlways: Adapter = (self, args, traced) => traced.apply(self, args);

/** Keeps its spans and metrics out of the app's own OpenTelemetry. */
export function isolate(instrumentation: InstrumentationBase, spans: DriverSpans): void {
  instrumentation.setTracerProvider(spans);
  instrumentation.setMeterProvider({ getMeter: createNoopMeter });
}

/** Lets the instrumentation wrap only the named methods, and remove no one's wrapper. */
function takeOverWrapping(instrumentation: object, adapters: Record<string, Adapter>): void {
  Object.assign(instrumentation, {
    _unwrap: () => undefined,
    _wrap: (target: Record<string, Method>, name: string | number, wrapper: (original: Method) => Method) => {
      const adapter = adapters[name];
      if (adapter) traceMethod(target, String(name), adapter, wrapper);
      // Instrumentations wrap the callback of each call in the same way.
      else if (typeof name === "number" || name === "onResult")
        target[name] = wrapper(target[name] as Method);
    },
  });
}

/** `instrument` is the instrumentation's wrapper for the method. */
export function traceMethod(
  target: object,
  name: string,
  adapter: Adapter,
  instrument: (original: Method) => Method,
): void {
  let appContext: Context = ROOT_CONTEXT;
  // An instrumentation may activate its span, which must not become the parent of the app's own spans.
  const traced = instrument(function (...args) {
    return context.with(appContext, original, this, ...args);
  });
  const original = wrapBesideOtel(target, name, function (...args) {
    if (!currentUnit()) return original.apply(this, args);
    appContext = context.active();
    try {
      return adapter(this, args, traced, original);
    } finally {
      appContext = ROOT_CONTEXT;
    }
  });
}

interface Patching {
  spans: DriverSpans;
  /** By the name of the method. */
  adapters: Record<string, Adapter>;
  /** The object that does the wrapping, where the instrumentation leaves that to another. */
  wrapper?: object;
  /** What the package's main file exports, where the instrumentation patches that and not this file. */
  main?: unknown;
}

/** Applies the instrumentation's patch for the file. */
export function applyPatch(
  instrumentation: InstrumentationBase,
  { name, version, path, exports }: LibraryFile,
  { spans, adapters, wrapper = instrumentation, main }: Patching,
): void {
  isolate(instrumentation, spans);
  takeOverWrapping(wrapper, adapters);
  const supports = ({ supportedVersions }: { supportedVersions: string[] }): boolean =>
    supportedVersions.some((range) => satisfies(version, range, { includePrerelease: true }));
  const definition = instrumentation
    .getModuleDefinitions()
    .find((each) => each.name === name && supports(each));
  if (!definition) throw new Error(`${name} ${version} is not supported, so its use is not recorded`);
  const isThisFile = (each: { name: string }): boolean => each.name.replaceAll("\\", "/") === `${path}.js`;
  const patcher = main ? definition : definition.files.find((each) => isThisFile(each) && supports(each));
  if (!patcher?.patch) return;
  patcher.patch(main ?? exports, version);
  noteRecorded(name);
}
