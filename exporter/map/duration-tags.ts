import type { Config } from "../../config/schema";

/** Gives every tag whose range holds a duration, in the order of the config. */
export function durationTagger(ranges: Config["durationTags"]): (durationMs: number) => string[] {
  const named = Object.entries(ranges).map(([tag, range]) => ({ tag, ...range }));
  return (ms) => {
    const tags: string[] = [];
    for (const { tag, lt, lte, eq, gte, gt } of named) {
      const isBelow = (lt === undefined || ms < lt) && (lte === undefined || ms <= lte);
      const isAbove = (gt === undefined || ms > gt) && (gte === undefined || ms >= gte);
      // A measured duration is almost never a whole number, so a whole `eq` means the nearest millisecond.
      const isEqual = eq === undefined || eq === (Number.isInteger(eq) ? Math.round(ms) : ms);
      if (isBelow && isAbove && isEqual) tags.push(tag);
    }
    return tags;
  };
}
