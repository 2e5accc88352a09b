export interface Library {
  name: string;
  kind: "framework" | "api" | "driver" | "cache" | "logger";
  /** The first version that is recorded, and the last major one. Absent if none is. */
  versions?: [first: string, lastMajor: number];
  /** The packages that stand for it in a project, if not its name. */
  packages?: string[];
  /** Matches the paths of its files, if not those of its package. */
  files?: RegExp;
  /** It is recorded only together with this package. */
  needs?: string;
  /** reqhouse may load it too. */
  isOurs?: boolean;
  /** An `import` gets an ES module, which no module hook sees. */
  hasEsModule?: boolean;
  /** Its hook tells of a version that it does not support. */
  warnsItself?: boolean;
  /** It leaves the queries to another driver if one of these packages is installed. */
  adapters?: string[];
  /** It is no part of its package after this major version. */
  lastMajor?: number;
  /** It is a part of these other libraries, if one is there too. */
  partOf?: string[];
  /** Matches the `db.system.name` in spans of its queries. */
  system?: RegExp;
  /** The package and class that make such spans. */
  instrumentation?: [name: string, className: string];
  /** A text of its source that a minifier keeps. Only for what is not recorded in a bundle. */
  bundleMark?: string;
  /** Matches the path or a header name of the HTTP requests that carry its queries. */
  requestMark?: RegExp;
  fix?: string;
}
