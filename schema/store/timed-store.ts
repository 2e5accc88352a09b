import type { ClickHouseSettings } from "@clickhouse/client";
import { errorCode } from "../../config/errors";
import type { Config } from "../../config/schema";
import type { Chunk } from "../encoding/chunk";
import { withDeadline } from "./deadline";
import { insertRows } from "./insert";
import type { Store } from "./store";

/** The embedded engine may have to be started first. */
const ENGINE_START_MS = 90_000;
const UNKNOWN_DATABASE = "81";

/** A store whose every call ends, however the server behaves. */
export class TimedStore {
  readonly #store: Store;
  readonly #timeoutMs: number;
  readonly #openTimeoutMs: number;

  constructor(store: Store, config: Pick<Config, "deliveryTimeout" | "clickhouseUrl">) {
    this.#store = store;
    this.#timeoutMs = config.deliveryTimeout;
    this.#openTimeoutMs = config.deliveryTimeout + (config.clickhouseUrl ? 0 : ENGINE_START_MS);
  }

  get clusterName(): string | undefined {
    return this.#store.layout.cluster?.name;
  }

  async open(): Promise<void> {
    await this.within(this.#store.server(), this.#openTimeoutMs);
  }

  select<Row>(query: string, params?: Record<string, unknown>): Promise<Row[]> {
    return this.within(this.#store.select<Row>(query, params));
  }

  insert(chunks: Chunk[], token: string, settings?: ClickHouseSettings): Promise<void> {
    return this.within(insertRows(this.#store, chunks, token, settings));
  }

  async within<Result>(call: Promise<Result>, timeoutMs = this.#timeoutMs): Promise<Result> {
    try {
      return await withDeadline(call, timeoutMs, `ClickHouse at ${this.#store.connection.label}`);
    } catch (error) {
      // Closing ends the calls under way. The next one connects again, and makes the tables if they are gone.
      if (["NO_ANSWER", UNKNOWN_DATABASE].includes(errorCode(error)))
        this.#store.close().catch(() => undefined);
      throw error;
    }
  }
}
