import type { Identity } from "../../../config/identity";
import type { Store } from "../../../schema/store/store";
import { SLICE_ROWS } from "../../../schema/store/stored-rows";
import type { Ingest } from "../../ingest";
import { Facts } from "../../runtime/facts";
import type { MappedLine } from "./cut-lines";
import type { Lifetime } from "./lifetime";
import { LineIds } from "./line-ids";
import type { LogLine, LogReader } from "./log-reader";
import { writeLines } from "./write-lines";

const MAX_BATCH_CHARACTERS = 8 * 2 ** 20;

/** What became of the readable lines of one file. */
export interface LineCounts {
  imported: number;
  alreadyImported: number;
  ignored: number;
  tooOld: number;
  /** Not a fate of its own: lines whose duration was taken for microseconds. */
  unitAssumed: number;
}

export interface ImportSettings {
  /** `logged` is what the line itself says. */
  identityOf(logged: Partial<Identity>): Identity;
  /** Asked once for each service, before any of its rows is stored. */
  lifetimeOf(service: string): Promise<Lifetime>;
}

/** Whether `next` starts where `previous` ends, as the files of a rotated log do. A copy of it starts earlier. */
function continues(previous: LogReader, next: LogReader): boolean {
  if (!previous.first || !previous.last || !next.first) return false;
  const start = next.first.timestamp;
  return start > previous.first.timestamp && start >= previous.last.request.timestamp;
}

/** Takes the files of one command, oldest first, to ClickHouse. */
export class Importer {
  readonly #store: Store;
  readonly #ingest: Ingest;
  readonly #settings: ImportSettings;
  readonly #lifetimes = new Map<string, Lifetime>();
  #log: { reader: LogReader; ids: LineIds } | undefined;

  constructor(ingest: Ingest, store: Store, settings: ImportSettings) {
    this.#store = store;
    this.#ingest = ingest;
    this.#settings = settings;
  }

  async importFile(reader: LogReader): Promise<LineCounts> {
    const counts: LineCounts = { imported: 0, alreadyImported: 0, ignored: 0, tooOld: 0, unitAssumed: 0 };
    if (!reader.first) return counts;
    const ids = this.#idsFor(reader);
    let writing = Promise.resolve();
    // One batch is written while the next is read.
    try {
      for await (const batch of this.#batches(reader, ids, counts)) {
        await writing;
        writing = writeLines(this.#store, batch, ids).then((added) => {
          counts.imported += added;
          counts.alreadyImported += batch.length - added;
        });
        writing.catch(() => undefined);
      }
    } finally {
      await writing;
    }
    return counts;
  }

  close(): void {
    this.#log?.ids.close();
  }

  /** Identical lines on both sides of a rotation are two requests, so the count goes on from file to file. */
  #idsFor(reader: LogReader): LineIds {
    const carried = this.#log && continues(this.#log.reader, reader) ? this.#log.ids : undefined;
    if (!carried) this.close();
    const ids = carried ?? new LineIds();
    this.#log = { reader, ids };
    return ids;
  }

  async *#batches(reader: LogReader, ids: LineIds, counts: LineCounts): AsyncGenerator<MappedLine[]> {
    const batch: MappedLine[] = [];
    let characters = 0;
    try {
      for await (const lines of reader.read()) {
        for (const line of lines) {
          const identity = this.#settings.identityOf(line.request.identity ?? {});
          const lifetime =
            this.#lifetimes.get(identity.service) ?? (await this.#settleLifetime(identity.service));
          if (line.request.isUnitAssumed) counts.unitAssumed++;
          const mapped = this.#mapLine(line, identity, ids);
          if (!mapped || lifetime.isTooOld(mapped.row)) {
            counts[mapped ? "tooOld" : "ignored"]++;
            continue;
          }
          characters += line.text.length;
          if (batch.push(mapped) < SLICE_ROWS && characters < MAX_BATCH_CHARACTERS) continue;
          yield batch.splice(0);
          characters = 0;
        }
      }
    } finally {
      // Also after a read error: the lines before the damage in an archive are good.
      if (batch.length > 0) yield batch;
    }
  }

  async #settleLifetime(service: string): Promise<Lifetime> {
    const lifetime = await this.#settings.lifetimeOf(service);
    this.#lifetimes.set(service, lifetime);
    return lifetime;
  }

  #mapLine(
    { text: logged, isEnded, request }: LogLine,
    identity: Identity,
    ids: LineIds,
  ): MappedLine | undefined {
    const { timestamp, exported } = request;
    // Two services, or two servers of one, may log the same text for different requests.
    const text = `${identity.service}\n${identity.hostname}\n${logged}`;
    const nonce = exported?.service === identity.service ? exported.nonce : ids.take(text, timestamp);
    const facts = Object.assign(new Facts(identity, "import", timestamp, nonce), request.facts);
    const { request: row, ...details } = this.#ingest.map(facts) ?? {};
    return row && { timestamp, nonce, text, isEnded, row, details };
  }
}
