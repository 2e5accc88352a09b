// The way to the store for a visit that does not wait for its request: the preload's, or else one of its own.
import { isDisabled } from "../../../config/environment";
import { type Identity, resolveIdentity } from "../../../config/identity";
import { loadConfig } from "../../../config/load";
import type { Config } from "../../../config/schema";
import type { VisitRow } from "../../../schema/tables";
import { Delivery } from "../../deliver/delivery";
import { clientResolver } from "../../map/client-address";
import { secretRemover } from "../../map/redaction/redact";
import { identifyVisitor } from "../../map/visitor";
import { type TimedVisit, visitRowsOf } from "../../map/visits";
import { userOf } from "../../recorders/visitors/user";
import { shared } from "../../runtime/current";
import { RequestFacts } from "../../runtime/facts";
import { randomNonce } from "../../runtime/ids";
import { guard, setErrorHandler } from "../../runtime/report";
import type { RequestState } from "../../runtime/unit-of-work";

interface VisitOutlet {
  /** None if the visitor does not count. */
  rowsOf(visit: TimedVisit, state: RequestState | undefined): VisitRow[];
  record(rows: VisitRow[]): void;
  flush(isInRequest: boolean): Promise<boolean>;
}

const TIMEOUT_MS = 5000;
/** A script's first visit may have to start the embedded engine, and holds up no response. */
const ENGINE_START_TIMEOUT_MS = 60_000;

function createOutlet(config: Config, identity: Identity, delivery: Delivery): VisitOutlet {
  const removeSecrets = secretRemover(config);
  const resolveClient = clientResolver(config.trustProxy);
  return {
    rowsOf(visit, state) {
      // Secrets are removed in place, and the request's own facts are still needed as they are.
      const facts = new RequestFacts(identity, "live", visit.timestamp, state?.facts.nonce ?? randomNonce());
      facts.visits = [{ ...visit }];
      if (state) {
        const { target, route, params, headers, peerAddress, visitorToken, secrets } = state.facts;
        Object.assign(facts, { target, route, params, headers, peerAddress, visitorToken, secrets });
        if (!visit.by) facts.userId = userOf(config, state);
      }
      removeSecrets(facts);
      return visitRowsOf(
        config,
        facts,
        facts.visits,
        identifyVisitor(config, facts, resolveClient(facts).ip),
      );
    },
    record: (visits) => delivery.record({ visits }),
    flush(isInRequest) {
      // The visit may be with a request that has just finished.
      shared.recording?.mapFinished();
      const usual = isInRequest || config.clickhouseUrl ? TIMEOUT_MS : ENGINE_START_TIMEOUT_MS;
      return delivery.flush(config.visitors.counters.timeout ?? usual);
    },
  };
}

function openOutlet(): VisitOutlet | undefined {
  if (shared.startRecording) {
    const recording = shared.startRecording();
    return recording?.delivery && createOutlet(recording.config, recording.identity, recording.delivery);
  }
  if (isDisabled()) return undefined;
  const config = loadConfig();
  if (!config.storage) return undefined;
  setErrorHandler(config.onError);
  const identity = resolveIdentity(config);
  return createOutlet(config, identity, new Delivery(config, identity));
}

let opened: { outlet: VisitOutlet | undefined } | undefined;

/** Undefined where recording is off, or the config is wrong. */
export function visitOutlet(): VisitOutlet | undefined {
  opened ??= { outlet: guard(openOutlet) };
  return opened.outlet;
}
