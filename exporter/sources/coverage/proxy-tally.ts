// Finds a proxy that `trustProxy` does not cover, behind which all visitors share an address.
import type { Config } from "../../../config/schema";
import { type Client, clientResolver, type Peer } from "../../map/client-address";
import { headerOf } from "../../runtime/facts";

/** For each batch, so that the cost does not grow with the traffic. */
const SAMPLE_SIZE = 20;

export class ProxyTally {
  readonly #believed: (peer: Peer) => Client;
  readonly #claimed = clientResolver(() => true);
  #sampled = 0;
  #misread = 0;
  #wellRead = 0;
  #fewestHops = Number.POSITIVE_INFINITY;

  constructor(trustProxy: Config["trustProxy"]) {
    this.#believed = clientResolver(trustProxy);
  }

  note(peer: Peer): void {
    if (this.#sampled++ >= SAMPLE_SIZE) return;
    const chain =
      headerOf(peer, "x-forwarded-for") || headerOf(peer, "forwarded") || headerOf(peer, "x-real-ip");
    const { ip, viaProxy } = this.#believed(peer);
    if (chain !== "" && ip !== this.#claimed(peer).ip) {
      this.#misread++;
      this.#fewestHops = Math.min(this.#fewestHops, chain.split(",").length);
    } else if (chain !== "" || !viaProxy) this.#wellRead++;
    // The rest, such as health checks from the same network, say nothing about a proxy.
  }

  /** How many proxies to trust, or 0. Any visitor can send such a header, so most requests must have one. */
  untrustedHops(): number {
    this.#sampled = 0;
    return this.#misread > this.#wellRead ? this.#fewestHops : 0;
  }
}
