import { isDeepStrictEqual } from "node:util";
import type { Config } from "../../config/schema";
import type { Correction, StoredRow } from "../../schema/store/correct";
import type { Store } from "../../schema/store/store";
import { durationTagger } from "../map/duration-tags";
import { findLabel } from "../map/labels";
import { Limiter } from "../map/limits";
import { joinTarget } from "../map/target";
import { findTraits } from "../map/traits";
import { type RewriteCounts, type RunOptions, rewriteRequests } from "./rewrite";

const DERIVED = ["label", "captures", "traits", "duration_tags"] as const;
const COLUMNS = [...DERIVED, "method", "path", "query", "timing", "duration_us", "truncated"] as const;

type Row = Pick<StoredRow, (typeof COLUMNS)[number]>;

function relabeller(config: Config): (row: Row) => Correction {
  const tagDuration = durationTagger(config.durationTags);
  return (row) => {
    const limit = new Limiter(row.truncated.filter((column) => column !== "captures" && column !== "traits"));
    const target = joinTarget(row);
    const match = findLabel(config.labels, row.method, target);
    const today = {
      label: match?.rule.label ?? "",
      captures: limit.captures(match?.captures),
      traits: { ...limit.map("traits", findTraits(config.traits, target, row)) },
      duration_tags: row.timing === "timed" ? tagDuration(Number(row.duration_us) / 1000) : [],
    };
    const isCurrent = DERIVED.every((column) => isDeepStrictEqual(today[column], row[column]));
    return isCurrent ? undefined : { ...today, truncated: limit.truncated };
  };
}

/** Gives the requests that fit `condition` the label, captures, traits and duration tags of today's config. */
export function relabel(
  config: Config,
  store: Store,
  condition: string,
  run: RunOptions,
): Promise<RewriteCounts> {
  return rewriteRequests(store, { condition, columns: COLUMNS, decide: relabeller(config) }, run);
}
