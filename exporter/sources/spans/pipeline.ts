// The way from exported spans to the spool, through the same map and delivery as the preload's requests.
import { UsageError } from "../../../config/errors";
import { type Identity, resolveIdentity } from "../../../config/identity";
import { loadConfig } from "../../../config/load";
import type { Config } from "../../../config/schema";
import { DURATION_HINT, parseDuration } from "../../../config/units";
import { holdingProcess } from "../../../schema/engine/connection";
import { Delivery } from "../../deliver/delivery";
import { createMapper, type Mapper } from "../../map/mapper";
import { inBackground } from "../../runtime/background";
import { shared } from "../../runtime/current";
import type { RequestFacts } from "../../runtime/facts";
import { guard, report, setErrorHandler } from "../../runtime/report";
import type { ExportedSpan } from "../../tracing/ended-span";
import { Assembler } from "./assembler";
import { noteRequest, notStored, storeKey } from "./repeats";
import type { ReqhouseExporterOptions } from "./reqhouse-exporter";

const TICK_MS = 200;

/** Throws if the config is wrong. Gives undefined with `storage: false`. */
export function openPipeline({
  waitForChildren = "1s",
  ...options
}: ReqhouseExporterOptions): SpanPipeline | undefined {
  const waitMs = parseDuration(String(waitForChildren));
  if (waitMs === undefined) throw new UsageError(`options: "waitForChildren": expected ${DURATION_HINT}`);
  const config = loadConfig(options);
  if (config.onError) setErrorHandler(config.onError);
  return config.storage ? new SpanPipeline(config, waitMs) : undefined;
}

export class SpanPipeline {
  readonly #config: Config;
  readonly #storeKey: string;
  readonly #map: Mapper;
  readonly #assembler: Assembler;
  readonly #timer: NodeJS.Timeout;
  /** Made for the first request, so that a process that serves none starts nothing. */
  #delivery: Delivery | undefined;
  /** Requests to look for in the store. They stay here until it has answered. */
  readonly #unsure = new Set<RequestFacts>();
  #lookUp: Promise<void> | undefined;

  constructor(config: Config, waitMs: number) {
    this.#config = config;
    this.#storeKey = storeKey(config);
    this.#map = createMapper(config);
    this.#assembler = new Assembler(config, resolveIdentity(config), {
      onArrival: (identity) => this.#open(identity),
      onComplete: (facts) => this.#admit(facts),
      onFailure: (error) => this.#countFailure(error),
    });
    const tick = (): void => {
      this.#assembler.release(waitMs);
      void this.#settleUnsure();
    };
    this.#timer = inBackground(() => setInterval(() => guard(tick), TICK_MS).unref());
  }

  add(spans: readonly ExportedSpan[]): void {
    const { recording } = shared;
    const isRecordedAlready = recording?.delivery && storeKey(recording.config) === this.#storeKey;
    if (isRecordedAlready) return;
    const now = performance.now();
    for (const span of spans) guard(() => this.#assembler.add(span, now));
  }

  async flush(): Promise<void> {
    await this.#drain();
    await this.#delivery?.flush();
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#drain();
    await this.#delivery?.close();
  }

  async #drain(): Promise<void> {
    this.#assembler.release();
    while (this.#unsure.size > 0) await holdingProcess(this.#settleUnsure());
  }

  #open(identity: Identity): void {
    if (this.#delivery) return;
    this.#delivery = inBackground(() => new Delivery(this.#config, identity));
    this.#delivery.beforeProcessEnd(() => {
      this.#assembler.release();
      for (const facts of this.#unsure) if (this.#unsure.delete(facts)) this.#record(facts);
    });
  }

  #admit(facts: RequestFacts): void {
    const verdict = noteRequest(this.#storeKey, facts);
    if (verdict === "new") this.#record(facts);
    else if (verdict === "unsure") this.#unsure.add(facts);
  }

  async #settleUnsure(): Promise<void> {
    if (!this.#lookUp && this.#delivery && this.#unsure.size > 0) {
      const asked = [...this.#unsure];
      this.#lookUp = notStored(this.#config, this.#delivery, asked).then((missing) => {
        for (const facts of missing) if (this.#unsure.has(facts)) this.#record(facts);
        for (const facts of asked) this.#unsure.delete(facts);
        this.#lookUp = undefined;
      });
    }
    await this.#lookUp;
  }

  #record(facts: RequestFacts): void {
    try {
      const event = this.#map(facts);
      if (event) this.#delivery?.record(event);
    } catch (error) {
      this.#countFailure(error);
    }
  }

  #countFailure(error: unknown): void {
    this.#delivery?.countLoss("mapping_failed");
    report(error);
  }
}
