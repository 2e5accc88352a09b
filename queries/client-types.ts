import type { ReqhouseConfig } from "../config/schema";
import type { RequestPage } from "./requests/find-requests";
import type { RequestFilter } from "./requests/request-filter";
import type { SavedQuery } from "./saved/catalog";
import type { QueryInput } from "./saved/parameters";
import type { VisitCounters } from "./visits/visit-types";

export type QueryDescription = Omit<SavedQuery, "sql">;

/** Config keys, which win over the environment and the config file. */
export interface ClientOptions
  extends Pick<
    ReqhouseConfig,
    "dir" | "clickhouseUrl" | "clickhouseReaderUrl" | "cluster" | "engine" | "queriesDir"
  > {
  /** How long an answer about visits may be reused, like "30s", or false. By default `visitors.counters.cache`. */
  cache?: string | false | undefined;
}

export interface ReqhouseClient {
  /** The built-in saved queries and those in `queriesDir`. */
  queries(): QueryDescription[];
  /** Runs a saved query. `Row` is the caller's word for its columns, and is not checked. */
  query<Row = Record<string, unknown>>(name: string, parameters?: QueryInput): Promise<Row[]>;
  findRequests(filter?: RequestFilter): Promise<RequestPage>;
  countRequests(filter?: RequestFilter): Promise<number>;
  readonly visits: VisitCounters;
  /** Lets go of the store. A process ends by itself without it. */
  close(): Promise<void>;
}
