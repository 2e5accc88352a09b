// Has the process say what it records: in the store, and for a database driver that it misses, on stderr.
import { clock } from "../../../config/clock";
import { type ProcessRow, QUERIES_OFF, REPORT_INTERVAL_MS } from "../../../schema/tables";
import type { Ingest } from "../../ingest";
import type { Hooks } from "../../recorders/hooks";
import { recordedLibraries } from "../../runtime/coverage";
import { randomNonce } from "../../runtime/ids";
import { guard, report } from "../../runtime/report";
import { AppSpans } from "./app-spans";
import { ProxyTally } from "./proxy-tally";
import { type Sighting, Sightings } from "./sightings";
import { isGap, type State, stateByVersion, switchedOffBy } from "./states";

const WARN_EVERY_MS = 1000;
/** In an app that makes spans of its own, the line waits for so many requests without one of the driver's. */
const PATIENT_REQUESTS = 100;
const REPORTS_PER_INTERVAL = 20;

type Judged = Sighting & { state: State };

class Coverage {
  readonly #ingest: Ingest;
  readonly #sightings = new Sightings();
  readonly #appSpans = new AppSpans();
  readonly #proxies: ProxyTally;
  readonly #nonce = randomNonce();
  readonly #warned = new Set<string>();
  #makesOwnSpans = false;
  #requests = 0;
  #last = { timestamp: 0, findings: "" };
  #period = { start: 0, reports: 0 };

  readonly hooks: Hooks = {
    onChildEnd: (_unit, span) => this.#appSpans.note(span),
    onRow: (_unit, _row, facts) => {
      this.#requests++;
      this.#proxies.note(facts);
    },
  };

  constructor(ingest: Ingest) {
    this.#ingest = ingest;
    this.#proxies = new ProxyTally(ingest.config.trustProxy);
  }

  warn(): void {
    for (const { library, version, state } of this.#judge()) {
      const { name, kind, warnsItself } = library;
      if (kind !== "driver" || !isGap(state) || this.#warned.has(name)) continue;
      if (warnsItself && state === "unsupported_version") continue;
      this.#makesOwnSpans ||= this.#appSpans.mayCome();
      if (this.#makesOwnSpans && this.#requests < PATIENT_REQUESTS) continue;
      this.#warned.add(name);
      const subject = state === "unsupported_version" ? `${name} ${version}` : name;
      const cause = state === "bundled" ? "is bundled into the app" : "is not supported";
      report(
        new Error(`${subject} ${cause}, so its queries are not recorded; "reqhouse doctor" says what to do`),
      );
    }
  }

  /** A report is due at first, when something has changed, and when the last has run out. */
  dueReport(since: number): ProcessRow | undefined {
    const findings = this.#findings();
    const text = JSON.stringify(findings);
    const now = clock.now();
    if (text === this.#last.findings && now - this.#last.timestamp < REPORT_INTERVAL_MS) return undefined;
    if (now - this.#period.start >= REPORT_INTERVAL_MS) this.#period = { start: now, reports: 0 };
    if (this.#period.reports++ >= REPORTS_PER_INTERVAL) return undefined;
    // A request that was open for long must not date the report before the last one, nor have it run out at once.
    const timestamp = Math.max(since, this.#last.timestamp + 1, now - REPORT_INTERVAL_MS / 2);
    this.#last = { timestamp, findings: text };
    return {
      timestamp,
      nonce: this.#nonce,
      ...this.#ingest.identity,
      pid: process.pid,
      started_at: Math.round(clock.origin),
      node_version: process.versions.node,
      ...findings,
    };
  }

  #findings(): Pick<ProcessRow, "libraries" | "versions" | "query_gaps" | "untrusted_hops"> {
    const judged = this.#judge();
    const gaps = judged.filter(({ library, state }) => library.kind === "driver" && isGap(state));
    return {
      libraries: Object.fromEntries(judged.map(({ library, state }) => [library.name, state])),
      versions: Object.fromEntries(judged.map(({ library, version }) => [library.name, version])),
      query_gaps: this.#ingest.config.recorders.queries
        ? gaps.map(({ library }) => library.name)
        : [QUERIES_OFF],
      untrusted_hops: this.#proxies.untrustedHops(),
    };
  }

  #judge(): Judged[] {
    return this.#sightings.list().map((sighting) => ({ ...sighting, state: this.#stateOf(sighting) }));
  }

  #stateOf({ library, version, isBundled }: Sighting): State {
    if (switchedOffBy(library, this.#ingest.config.recorders)) return "off";
    if (recordedLibraries.has(library.name)) return "recorded";
    const state = isBundled && library.versions ? "bundled" : stateByVersion(library, version);
    return isGap(state) && this.#appSpans.cover(library) ? "app_spans" : state;
  }
}

export function coverageHooks(ingest: Ingest): Hooks {
  const coverage = new Coverage(ingest);
  const warn = (): void => guard(() => coverage.warn());
  ingest.sendReports((since) => coverage.dueReport(since));
  ingest.beforeProcessEnd(warn);
  clock.setInterval(warn, WARN_EVERY_MS).unref();
  // Not at once: an app may set up its OpenTelemetry in the callback of `listen`.
  clock.setImmediate(warn).unref();
  return coverage.hooks;
}
