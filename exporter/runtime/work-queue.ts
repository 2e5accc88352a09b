import { clock } from "../../config/clock";

const GROUP_SIZE = 32;
const LONGEST_WAIT_MS = 10;

/** Does work in small groups. Between two requests the app evicts our code and data from the CPU's caches. */
export class WorkQueue<Item> {
  readonly #work: (item: Item) => void;
  #items: Item[] = [];
  #timer: NodeJS.Timeout | undefined;

  /** `work` must not throw. */
  constructor(work: (item: Item) => void) {
    this.#work = work;
  }

  add(item: Item): void {
    const size = this.#items.push(item);
    if (size >= GROUP_SIZE) this.drain();
    else if (size === 1) clock.outsideApp(() => this.#wait());
  }

  drain(): void {
    const items = this.#items;
    this.#items = [];
    clock.outsideApp(() => {
      for (const item of items) this.#work(item);
    });
  }

  #wait(): void {
    this.#timer = this.#timer?.refresh() ?? clock.setTimeout(() => this.drain(), LONGEST_WAIT_MS).unref();
  }
}
