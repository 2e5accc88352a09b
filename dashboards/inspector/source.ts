// Where all the inspector's data comes from: the store's read-only login, within a time limit.
import { clock } from "../../config/clock";
import { errorCode, UsageError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { type QueryResult, readRows } from "../../queries/reader";
import { countRequests, findRequests, type RequestPage } from "../../queries/requests/find-requests";
import type { RequestFilter } from "../../queries/requests/request-filter";
import { Catalog, type SavedQuery } from "../../queries/saved/catalog";
import type { QueryInput } from "../../queries/saved/parameters";
import { runSavedQuery } from "../../queries/saved/run";
import { Store } from "../../schema/store/store";
import { STRETCHES_SQL, type Stretch } from "./query-gaps";

/** Lets the server's own time limit speak first. */
const GRACE_MS = 2000;
const TIMEOUT_EXCEEDED = "159";

export class ReadFailure extends Error {
  readonly kind: "down" | "slow" | "failed";

  constructor(kind: ReadFailure["kind"], message: string) {
    super(message);
    this.kind = kind;
  }
}

export class Source {
  /** With the user's own queries, which may take a built-in one's name. */
  readonly catalog: Catalog;
  /** What our own pages rely on. */
  readonly builtIn = new Catalog();
  readonly #store: Store;
  readonly #timeoutMs: number;

  constructor(config: Config) {
    this.catalog = new Catalog(config.queriesDir);
    this.#timeoutMs = config.inspector.timeout;
    this.#store = new Store(config, Math.ceil(this.#timeoutMs / 1000));
  }

  async run<Shape>(query: SavedQuery, input: QueryInput): Promise<QueryResult<Shape>> {
    return this.#read(runSavedQuery<Shape>(this.#store, query, input));
  }

  find(filter: RequestFilter): Promise<RequestPage> {
    return this.#read(findRequests(this.#store, filter));
  }

  count(filter: RequestFilter): Promise<number> {
    return this.#read(countRequests(this.#store, filter));
  }

  async stretches(scope: {
    from: number;
    to: number;
    service: string[];
    environment: string[];
  }): Promise<Stretch[]> {
    return (await this.#read(readRows<Stretch>(this.#store, STRETCHES_SQL, { params: scope }))).rows;
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  /** Rejects with a UsageError or a ReadFailure. */
  #read<Result>(reading: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const deadline = clock
        .setTimeout(() => {
          reject(this.#tooSlow());
          // Hanging up cancels the query and lets go of the process. The next read connects again.
          this.close().catch(() => undefined);
        }, this.#timeoutMs + GRACE_MS)
        .unref();
      reading
        .then(resolve, (error: Error) => reject(this.#classify(error)))
        .finally(() => clock.clearTimer(deadline));
    });
  }

  #tooSlow(): ReadFailure {
    const limit = `${this.#timeoutMs / 1000} s`;
    return new ReadFailure(
      "slow",
      `ClickHouse (${this.#store.connection.label}) gave no answer within ${limit}`,
    );
  }

  #classify(error: Error): Error {
    if (error instanceof UsageError) return error;
    const code = errorCode(error.cause);
    if (code === TIMEOUT_EXCEEDED) return this.#tooSlow();
    const isAboutQuery = /^\d+$/.test(code) && !error.message.includes(this.#store.connection.label);
    return new ReadFailure(isAboutQuery ? "failed" : "down", error.message);
  }
}
