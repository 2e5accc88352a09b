// One page view. All of its state is in the URL, so this reads it from there and writes it into links.
import { createContext, useContext } from "hono/jsx";
import { UsageError } from "../../config/errors";
import { MAX_PAGE_SIZE } from "../../config/sections/inspector";
import type { QueryResult, Row } from "../../queries/reader";
import type { SavedQuery } from "../../queries/saved/catalog";
import { type QueryInput, RANGE_KEYS, timeRange } from "../../queries/saved/parameters";
import { checkZone } from "../../queries/time";
import { QueryGaps } from "./query-gaps";
import type { Source } from "./source";

/** The parameters that carry from page to page. */
export const SCOPE_KEYS = [...RANGE_KEYS, "service", "environment", "theme"];

/** For a link that shows other rows, and so starts at their first page. */
export const FIRST_PAGE = { page: undefined, cursor: undefined };

const MAX_ENDPOINTS = 10_000;

/** Undefined and `""` remove a parameter. */
export type Changes = Record<string, string | number | string[] | undefined>;

interface Scope {
  from: number;
  to: number;
  tz: string;
  service: string[] | undefined;
  environment: string[] | undefined;
}

interface SiteSettings {
  source: Source;
  base: string;
  pageSize: number;
}

export class View {
  readonly source: Source;
  readonly base: string;
  /** Below the base. */
  readonly path: string;
  readonly params: URLSearchParams;
  /** Empty unless the page has loaded them. */
  queryGaps = new QueryGaps();
  readonly #defaultPageSize: number;
  #scope: Scope | undefined;

  constructor({ source, base, pageSize }: SiteSettings, url: URL) {
    this.source = source;
    this.base = base;
    this.path = url.pathname.slice(base.length).replace(/\/$/, "") || "/";
    // A form sends its empty fields too.
    this.params = new URLSearchParams([...url.searchParams].filter(([, value]) => value !== ""));
    this.#defaultPageSize = pageSize;
  }

  get(name: string): string | undefined {
    return this.params.get(name) ?? undefined;
  }

  all(name: string): string[] | undefined {
    return this.params.has(name) ? this.params.getAll(name) : undefined;
  }

  required(name: string): string {
    const value = this.get(name);
    if (value === undefined) throw new UsageError(`this page needs "${name}" in its address`);
    return value;
  }

  /** The first of the choices is the default. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const value = this.get(name) ?? choices[0];
    const known = choices.find((choice) => choice === value);
    if (known === undefined) throw new UsageError(`"${name}": expected one of ${choices.join(", ")}`);
    return known;
  }

  wholeNumber(name: string, fallback: number, most = Number.MAX_SAFE_INTEGER): number {
    const value = Number(this.get(name) ?? fallback);
    if (Number.isInteger(value) && value >= 1 && value <= most) return value;
    throw new UsageError(`"${name}": expected a whole number from 1 to ${most}`);
  }

  get page(): number {
    return this.wholeNumber("page", 1, 1_000_000);
  }

  get pageSize(): number {
    return this.wholeNumber("size", this.#defaultPageSize, MAX_PAGE_SIZE);
  }

  /** Fixed on first use, so that all figures of a page cover the same instants. */
  get scope(): Scope {
    if (this.#scope) return this.#scope;
    const tz = checkZone(this.get("tz") ?? "UTC");
    const from = this.get("from");
    const range = timeRange({ since: from ? undefined : this.get("since"), from, to: this.get("to") }, tz);
    this.#scope = { ...range, tz, service: this.all("service"), environment: this.all("environment") };
    return this.#scope;
  }

  /**
   * Call it before starting queries. A throw in the middle of starting several would leave the first ones'
   * rejections unhandled, which ends the app.
   */
  checkScope(): void {
    void this.scope;
  }

  /** Runs a saved query within the scope, as far as the query has one. */
  async query<Shape = Row>(query: SavedQuery, input: QueryInput = {}): Promise<QueryResult<Shape>> {
    const accepted = [...RANGE_KEYS, ...query.parameters.map(({ name }) => name)];
    const scope = Object.entries(this.scope).filter(([key]) => accepted.includes(key));
    return this.source.run<Shape>(query, { ...Object.fromEntries(scope), ...input });
  }

  async rows<Shape = Row>(name: string, input?: QueryInput): Promise<Shape[]> {
    return (await this.query<Shape>(this.source.builtIn.get(name), input)).rows;
  }

  /** For a page that shows queries. It never rejects: a reader may lack the grant, and the page has its own queries. */
  async loadQueryGaps(
    { from, to, service = [], environment = [] }: Omit<Scope, "tz"> = this.scope,
  ): Promise<void> {
    const stretches = await this.source.stretches({ from, to, service, environment }).catch(() => []);
    this.queryGaps = new QueryGaps(stretches);
  }

  /** The same for a page with figures by endpoint, which may be those of several services. */
  async loadQueryGapsByEndpoint(): Promise<void> {
    await this.loadQueryGaps();
    const service = [...this.queryGaps.causes.keys()];
    if (service.length === 0) return;
    const rows = await this.rows("endpoint-costs", { service, limit: MAX_ENDPOINTS });
    this.queryGaps.endpoints = new Set(rows.map(({ endpoint }) => endpoint));
  }

  /** A link to another page, in the same scope. */
  href(path: string, changes: Changes = {}): string {
    const scope = [...this.params].filter(([name]) => SCOPE_KEYS.includes(name));
    return this.#link(path, new URLSearchParams(scope), changes);
  }

  /** A link with all the state of this page. */
  here(changes: Changes = {}, path = this.path): string {
    return this.#link(path, new URLSearchParams(this.params), changes);
  }

  /** A link to the requests that fit these search terms. */
  search(...terms: string[]): string {
    return this.href("/requests", { q: terms.join(" ") });
  }

  #link(path: string, params: URLSearchParams, changes: Changes): string {
    for (const [name, value] of Object.entries(changes)) {
      params.delete(name);
      for (const item of [value ?? []].flat()) if (item !== "") params.append(name, String(item));
    }
    // Two slashes at the start would name another site.
    return `${this.base}${path.replace(/^\/+/, "/")}${params.size > 0 ? `?${params}` : ""}`;
  }
}

export const ViewContext = createContext<View | undefined>(undefined);

export function useView(): View {
  return useContext(ViewContext) as View;
}
