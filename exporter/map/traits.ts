import type { Config } from "../../config/schema";
import { emptyTextMap, NO_TEXTS, percentDecode } from "../runtime/text";
import type { Target } from "./target";

const BUILT_IN = /(?:^|&)(utm_(?:source|medium|campaign|term|content)|gclid|placement)=([^&]+)/g;

/** A rule's value is its first group, or all that it matched. Of two values for a name, the first stays. */
export function findTraits(
  rules: Config["traits"],
  target: string,
  { query }: Target,
): Readonly<Record<string, string>> {
  let traits: Record<string, string> | undefined;
  for (const { match, name } of rules) {
    const found = match.exec(target);
    if (!found) continue;
    traits ??= emptyTextMap();
    traits[name] ??= percentDecode(found[1] ?? found[0]);
  }
  if (query === "") return traits ?? NO_TEXTS;
  for (const [, name = "", value = ""] of query.matchAll(BUILT_IN)) {
    traits ??= emptyTextMap();
    // Campaign links are written by form encoders, for which "+" is a space.
    traits[name] ??= percentDecode(value.replaceAll("+", " "));
  }
  return traits ?? NO_TEXTS;
}
