// The one rule for spans that tell of the same operation, as an ORM's and its driver's do: the span nearest to the
// driver counts. So a span is a twin if one of its sort lies below it. Our drivers' spans stand outside the app's
// trace, and are taken to lie below every span of their product that was open at the time.

/** Bits, so that a span can have both below it. A query that travels over HTTP is also a call. */
export const SORT = { other: 0, database: 1, call: 2 } as const;

export interface Lineage {
  id: string;
  parentId: string | undefined;
  sort: number;
  /** The database's name, "http", or `""`. */
  product: string;
}

/** Parents that never end must not fill the memory of a request that lasts for days. */
const MAX_PARENTS = 10_000;

/** Serves one unit of work. Times are from its start. */
export class Twins {
  readonly #sortsBelow = new Map<string, number>();
  readonly #drivers = new Map<string, { running: number; lastEndMs: number }>();

  driverStarted(product: string): void {
    const driver = this.#drivers.get(product);
    if (driver) driver.running++;
    else this.#drivers.set(product, { running: 1, lastEndMs: 0 });
  }

  driverEnded(span: Lineage, endMs: number): void {
    const driver = this.#drivers.get(span.product);
    if (driver) Object.assign(driver, { running: driver.running - 1, lastEndMs: endMs });
    this.#passUp(span);
  }

  /** For any other span. Ask once for each, and for children before their parents. */
  isTwin(span: Lineage, startMs: number): boolean {
    if (this.#passUp(span) & span.sort) return true;
    const driver = span.sort === SORT.other ? undefined : this.#drivers.get(span.product);
    return driver !== undefined && (driver.running > 0 || driver.lastEndMs > startMs);
  }

  /** Gives the sorts below the span. */
  #passUp({ id, parentId = "", sort }: Lineage): number {
    const below = this.#sortsBelow.get(id) ?? 0;
    this.#sortsBelow.delete(id);
    const siblings = this.#sortsBelow.get(parentId);
    if (below | sort && (siblings || this.#sortsBelow.size < MAX_PARENTS))
      this.#sortsBelow.set(parentId, (siblings ?? 0) | below | sort);
    return below;
  }
}
