import * as v from "valibot";
import {
  callback,
  count,
  duration,
  flag,
  isPlainObject,
  list,
  oneOf,
  routeSelector,
  section,
  size,
  switchable,
  text,
  textOrPattern,
} from "../values";
import type { RequestSummary } from "./mapping";

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;

/** The figures of all requests so far to one endpoint. */
export interface EndpointStats {
  method: string;
  endpoint: string;
  requests: number;
  avgDurationMs: number;
  avgViewMs: number;
  avgDbMs: number;
  avgHeapBytes: number;
  /** Empty without the `memory` option. */
  avgHeapBytesBySpace: Record<string, number>;
  /** Whether requests overlapped, so that the heap figures include the work of others. */
  inexact: boolean;
  avgQueries: number;
  minQueries: number;
  maxQueries: number;
}

export interface RequestStats {
  method: string;
  endpoint: string;
  /** The response's media type. */
  format: string;
  status: number;
  durationMs: number;
  viewMs: number;
  dbMs: number;
  heapBytes: number;
  heapBytesBySpace: Record<string, number>;
  inexact: boolean;
  queries: number;
  repeatedQueries: number;
  cacheReads: number;
  cacheHits: number;
}

export type SummaryRow = EndpointStats & { format: string };

const name = v.pipe(v.string("a name or a RegExp"), v.regex(/[\p{L}\d]/u, "a name with a letter or digit"));
const nameOrPattern = textOrPattern(name);

/** What `secrets.spare` calls the shapes. The prefix keeps them apart from the names of fields. */
const SECRET_SHAPES = [
  "shape:key",
  "shape:private-key",
  "shape:hash",
  "shape:card",
  "shape:url-password",
  "shape:command",
  "shape:webhook",
  "shape:path-token",
  "shape:email",
] as const;
export type SecretShape = (typeof SECRET_SHAPES)[number];

const nameOrShape = oneOf((input) =>
  typeof input === "string" && input.startsWith("shape:")
    ? v.picklist(SECRET_SHAPES, `one of ${SECRET_SHAPES.join(", ")}`)
    : nameOrPattern,
);

const errorClass = v.custom<abstract new (...args: never[]) => unknown>(
  (input) => typeof input === "function" && input.prototype !== undefined,
  "a name, a class or a RegExp",
);

const routeAlone = v.pipe(
  text,
  routeSelector.route.wrapped,
  v.transform((route) => ({ route, methods: undefined })),
);

const condition = oneOf((input) =>
  typeof input === "function"
    ? callback<(request: RequestSummary & { durationMs: number; exceptionType: string }) => boolean>()
    : v.picklist(["always", "errors"], '"always", "errors" or a function'),
);

export const diagnosticRecorderKeys = {
  exceptions: v.optional(
    switchable({
      ignore: v.optional(
        list(oneOf((input) => (typeof input === "function" ? errorClass : nameOrPattern))),
        [],
      ),
      maxPerRequest: v.optional(count, 20),
      keep: v.optional(duration),
    }),
    true,
  ),
  logs: v.optional(
    switchable({
      level: v.optional(v.picklist(LOG_LEVELS, `one of ${LOG_LEVELS.join(", ")}`), "trace"),
      maxSize: v.optional(size, "64KB"),
      keep: v.optional(duration),
    }),
    true,
  ),
};

export const diagnosticKeys = {
  bodies: v.optional(
    switchable({
      routes: v.optional(
        list(oneOf((input) => (isPlainObject(input) ? section(routeSelector) : routeAlone))),
      ),
      when: v.optional(condition, "always"),
      maxSize: v.optional(v.pipe(size, v.maxValue(2 ** 20, "at most 1MB")), "64KB"),
    }),
    false,
  ),
  /** `names` are masked besides the built-in ones; the names and shapes in `spare` never are. */
  secrets: v.optional(
    section({ names: v.optional(list(nameOrPattern), []), spare: v.optional(list(nameOrShape), []) }),
    {},
  ),
  stats: v.optional(
    switchable({
      memory: v.optional(flag),
      formatLine: v.optional(
        callback<(request: RequestStats, endpoint: EndpointStats) => string | undefined>(),
      ),
      formatSummary: v.optional(callback<(rows: SummaryRow[]) => string | undefined>()),
    }),
    false,
  ),
};
