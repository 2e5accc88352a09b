// Turns the requests that other programs have pushed into a shipment, which then goes the way of any other.
import { describeError } from "../../../config/errors";
import { notIn } from "../../../schema/store/replay";
import type { TimedStore } from "../../../schema/store/timed-store";
import { lossRows, type Rows, requestRows } from "../../../schema/tables";
import { BatchBuilder } from "../../deliver/batch/batch-builder";
import { type Batch, type Origin, sealBatch } from "../../deliver/batch/batch-format";
import { lossOf } from "../../deliver/batch/loss-tally";
import { fieldPairs, type RedisSpool, type Verdict } from "../../deliver/redis/redis-spool";
import { PUSHED_FIELD } from "../../deliver/redis/scripts";
import type { Ingest } from "../../ingest";
import type { Facts } from "../../runtime/facts";
import { randomNonce } from "../../runtime/ids";
import { report } from "../../runtime/report";
import { pushedFacts } from "./entry";

/** Mapping them blocks the rows loop, which may be an app's. */
const PUSHED_PER_SHIPMENT = 500;
const UNKNOWN_ORIGIN: Origin = { service: "", environment: "" };

interface Mapped {
  facts: Facts;
  rows: Rows | undefined;
}

/** Takes the oldest entries, or all that wait now. Resolves with whether more may be waiting. */
export async function shipPushed(
  ingest: Ingest,
  redis: RedisSpool,
  store: TimedStore,
  takesAll: boolean,
): Promise<boolean> {
  if (!takesAll) return (await shipOldest(ingest, redis, store)) === PUSHED_PER_SHIPMENT;
  const last = await redis.lastId("requests");
  while ((await shipOldest(ingest, redis, store, last)) > 0);
  return false;
}

/** Takes entries up to the id `last`, and resolves with their number. */
async function shipOldest(
  ingest: Ingest,
  redis: RedisSpool,
  store: TimedStore,
  last?: string,
): Promise<number> {
  const entries = await redis.oldest("requests", PUSHED_PER_SHIPMENT, last);
  if (entries.length === 0) return 0;
  const mapped: Mapped[] = [];
  const verdicts = entries.map(([id, fields]): Verdict => {
    try {
      const json = new Map(fieldPairs(fields)).get(PUSHED_FIELD);
      if (!json) throw new Error(`the entry has no field "${PUSHED_FIELD}"`);
      const facts = pushedFacts(String(id), json);
      mapped.push({ facts, rows: ingest.map(facts) });
      return [String(id), ""];
    } catch (error) {
      return [String(id), Buffer.from(describeError(error)).toString()];
    }
  });

  // A Redis that was restored from a snapshot brings back entries that are stored already.
  await store.open();
  const batches = sealByOrigin(await notIn(store, requestRows.name, mapped, ({ facts }) => facts));
  const invalid = verdicts.filter(([, reason]) => reason !== "");
  if (invalid.length > 0) {
    const losses = new BatchBuilder();
    losses.addRow(lossRows, {
      ...lossOf(UNKNOWN_ORIGIN, "invalid_entry", invalid.length),
      nonce: randomNonce(),
    });
    batches.push(sealBatch(UNKNOWN_ORIGIN, losses.build()));
  }
  if (await redis.replacePushed(verdicts, batches)) {
    for (const reason of new Set(invalid.map(([, reason]) => reason)))
      report(new Error(`a pushed entry is invalid: ${reason} (set aside in ${redis.keys.rejected})`));
  }
  return entries.length;
}

function sealByOrigin(mapped: Mapped[]): Batch[] {
  const byOrigin = new Map<string, { origin: Origin; builder: BatchBuilder }>();
  for (const { facts, rows } of mapped) {
    if (!rows) continue;
    const key = `${facts.identity.service}\n${facts.identity.environment}`;
    const group = byOrigin.get(key) ?? { origin: facts.identity, builder: new BatchBuilder() };
    byOrigin.set(key, group);
    group.builder.addRows(rows);
  }
  return [...byOrigin.values()].map(({ origin, builder }) => sealBatch(origin, builder.build()));
}
