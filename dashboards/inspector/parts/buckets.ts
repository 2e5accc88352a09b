// The slices of time that charts are made of.
import type { QueryInput } from "../../../queries/saved/parameters";
import * as format from "../format";
import type { View } from "../view";

export type Bucket = Record<string, number | null> & { time: string; bucket_seconds: number };

const DAY_SECONDS = 86_400;

/** Widths of a bucket by the length of the range, where a saved query's own choice gives too few. */
const FINER_BUCKETS = [
  { from: 0, to: 90, width: 1 },
  { from: 90, to: 600, width: 10 },
  { from: 3 * DAY_SECONDS, to: 7 * DAY_SECONDS, width: 10_800 },
];

export async function loadBuckets(view: View, name: string, input: QueryInput = {}): Promise<Bucket[]> {
  const seconds = (view.scope.to - view.scope.from) / 1000;
  const bucket_seconds = FINER_BUCKETS.find(({ from, to }) => seconds > from && seconds <= to)?.width;
  return view.rows<Bucket>(name, { ...input, bucket_seconds });
}

export function bucketName({ time, bucket_seconds }: Bucket): string {
  if (bucket_seconds < 60) return format.moment(time);
  return bucket_seconds < DAY_SECONDS ? format.minute(time) : format.day(time);
}

/** A link to this page with the range of the buckets `first` to `last`. */
export function narrowedTo(view: View, buckets: Bucket[], first: number, last = first): string {
  const to = buckets[last + 1]?.time ?? view.get("to");
  return view.here({ since: undefined, from: buckets[first]?.time, to });
}
