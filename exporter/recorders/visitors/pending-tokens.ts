// A request without the cookie is a first one, or comes from a client that never returns cookies; only time tells.
// So each address and browser has one open token, under which all such requests are stored until it comes back.
// It is handed out once: two people behind one address must never hold the same token.
import { DAY_MS } from "../../../config/units";
import { PRESUMED } from "../../map/visitor";
import { randomNonce } from "../../runtime/ids";
import { memoize } from "../../runtime/memo";

interface OpenToken {
  value: string;
  madeAt: number;
  isIssued: boolean;
}

interface PendingToken {
  /** The `visitorToken` of its request. */
  storedAs: string;
  /** The token for its cookie. */
  issue(): string;
}

const REMEMBERED_ADDRESSES = 10_000;
/** After this long, whoever comes from the address is likely to be someone else. */
const ISSUE_WITHIN_MS = 1_800_000;

export const isToken = (text: string): boolean => /^[\da-f]{32}$/.test(text);

const newToken = (): string => randomNonce() + randomNonce();
const dayOf = (epochMs: number): number => Math.floor(epochMs / DAY_MS);

export class PendingTokens {
  readonly #rotatesDaily: boolean;
  readonly #slotOf = memoize((): { open?: OpenToken | undefined } => ({}), REMEMBERED_ADDRESSES);

  constructor(rotatesDaily: boolean) {
    this.#rotatesDaily = rotatesDaily;
  }

  arrive(addressDigest: string, now: number): PendingToken {
    const slot = this.#slotOf(addressDigest);
    if (!slot.open || (this.#rotatesDaily && dayOf(slot.open.madeAt) !== dayOf(now)))
      slot.open = { value: newToken(), madeAt: now, isIssued: false };
    const { open } = slot;
    const isFree = (): boolean => !open.isIssued && now - open.madeAt < ISSUE_WITHIN_MS;
    return {
      storedAs: isFree() ? open.value : PRESUMED + open.value,
      issue() {
        const token = isFree() ? open.value : newToken();
        open.isIssued = true;
        return token;
      },
    };
  }

  /** The token has an owner now, so the next client without one from the address is another visitor. */
  noteReturned(addressDigest: string, token: string): void {
    const slot = this.#slotOf(addressDigest);
    if (slot.open?.value === token) slot.open = undefined;
  }
}
