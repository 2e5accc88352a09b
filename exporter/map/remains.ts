// What is kept of a finished request, so that later entries land beside its row and lose the same secrets.
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import { Facts, type Remains } from "../runtime/facts";
import { memoize } from "../runtime/memo";
import { FoundValues } from "./redaction/found-values";
import { shortened } from "./redaction/known-values";
import { secretNameTest } from "./redaction/names";

const MAX_SECRET_BYTES = 480;
const SEPARATOR = "\0";
const CACHED_HEADER_NAMES = 200;

function packSecrets(values: Set<string>): string | undefined {
  if (values.size === 0) return "";
  // Joining also frees the long strings that the values were cut from.
  const packed = [...Array.from(values, shortened), ""].join(SEPARATOR);
  return packed.length * (/[^\0-\xff]/.test(packed) ? 2 : 1) <= MAX_SECRET_BYTES ? packed : undefined;
}

/** `given` are the facts as they came, and `redacted` the same with the secrets that were found in them. */
export function remainsKeeper(
  config: Config,
): (given: Facts, redacted: Facts, endpoint: string, ip: string) => Remains {
  const isSecretHeader = memoize(secretNameTest(config.secrets), CACHED_HEADER_NAMES);
  return (
    { headers },
    { timestamp, nonce, method, aborted, only, tallies, secrets, storedEntries, entries },
    endpoint,
    ip,
  ) => {
    const found = new FoundValues();
    found.addHeaders(headers, isSecretHeader);
    for (const value of secrets ?? []) found.values.add(value);
    return {
      timestamp,
      nonce,
      method,
      endpoint,
      hiddenIp: config.visitors.ip === "whole" ? "" : ip,
      storedEntries: storedEntries + entries.length,
      tallies: aborted || only ? tallies : undefined,
      secrets: packSecrets(found.values),
    };
  };
}

/** Facts to which entries can be added. Without remains they are of no request. */
export function resumedFacts(identity: Identity, remains: Remains | undefined): Facts {
  const facts = new Facts(identity, "live", remains?.timestamp ?? 0, remains?.nonce ?? "");
  if (!remains) return facts;
  const { method, endpoint: route, hiddenIp: peerAddress, storedEntries, tallies } = remains;
  const secrets = new Set(remains.secrets?.split(SEPARATOR).filter(Boolean));
  return Object.assign(facts, {
    only: "entries",
    method,
    route,
    peerAddress,
    storedEntries,
    tallies,
    secrets,
  } as const);
}
