// Every way in (live requests, spans, log files, pushed entries) removes secrets here.
import type { Config } from "../../../config/schema";
import type { RequestFacts } from "../../runtime/facts";
import { FoundValues } from "./found-values";
import { valueFinder } from "./known-values";
import { findNamedValues, holdsSecret } from "./named-values";
import { secretNameTest } from "./names";
import { maskRanges, type Range } from "./ranges";
import { type Place, REFERRER, rewriteTexts, TARGET } from "./request-texts";
import { SecretRoutes } from "./route-params";

export { REDACTED } from "./ranges";

/** After "token:" in a sentence comes a word like "expired", which is masked there but not hunted elsewhere. */
const WORD_IN_A_SENTENCE = /^ [A-Za-z][a-z]{0,11}\.?$/;

/** Cleans one URL, absolute or not, and leaves the rest of it exactly as it is. */
export function urlCleaner(config: Config): (url: string) => string {
  const isSecret = secretNameTest(config.secrets);
  return (url) => maskRanges(url, findNamedValues(url, "url", isSecret));
}

/** Removes secrets from the facts in place. It runs before anything is derived from them or cut. */
export function secretRemover(config: Config): (facts: RequestFacts) => void {
  const isSecret = secretNameTest(config.secrets);
  const routes = new SecretRoutes(isSecret);

  // One request at a time, so these serve them all, and a request without secrets allocates little.
  const found = new FoundValues();
  let inPath: Range[] = [];
  let hasNamedValues = false;

  const findByName = (text: string, place: Place): Range[] => {
    if (place.name !== undefined && isSecret(place.name) && holdsSecret(text))
      return [{ start: 0, end: text.length }];
    const ranges = place.syntax ? findNamedValues(text, place.syntax, isSecret) : [];
    if (place === TARGET) return inPath.length > 0 ? ranges.concat(inPath) : ranges;
    return place === REFERRER ? ranges.concat(routes.findInUrl(text)) : ranges;
  };

  const collect = (text: string, place: Place): string => {
    if (text === "") return text;
    for (const { start, end } of findByName(text, place)) {
      hasNamedValues = true;
      if (place.name?.endsWith("cookie")) found.addCookies(text, isSecret);
      else if (!WORD_IN_A_SENTENCE.test(text.slice(Math.max(0, start - 1), end)))
        found.addWithParts(text.slice(start, end));
    }
    return text;
  };

  return (facts) => {
    if (found.values.size > 0) found.values.clear();
    inPath = routes.findInTarget(facts);
    hasNamedValues = false;
    if (hasDetails(facts)) found.addHeaders(facts.headers, isSecret);
    rewriteTexts(facts, collect);
    const asked = facts.secrets;
    if (!hasNamedValues && !asked?.size && found.values.size === 0) return;

    const values = new Set([...(asked ?? []), ...found.values]);
    const findValues = valueFinder(values);
    rewriteTexts(facts, (text, place) => {
      const ranges = findValues(text, place.isCut);
      return maskRanges(text, hasNamedValues ? findByName(text, place).concat(ranges) : ranges);
    });
    if (asked?.size) removeFromHeaders(facts, asked);
    // For what is added to the request later, such as a crash after its response.
    facts.secrets = values;
  };
}

/** Whether the app added anything that could repeat a header. */
function hasDetails({ entries, payload, tags, userId, events, visits }: RequestFacts): boolean {
  return entries.length + events.length + visits.length > 0 || Boolean(payload ?? tags ?? userId);
}

/** Only what the app asked for: a client must not be able to blank its address by sending it as a token. */
function removeFromHeaders(facts: RequestFacts, values: Set<string>): void {
  const findValues = valueFinder(values);
  const clean = (text: string): string => maskRanges(text, findValues(text));
  facts.headers = Object.fromEntries(
    Object.keys(facts.headers).map((name) => [name, clean(facts.header(name))]),
  );
  facts.peerAddress = clean(facts.peerAddress);
}
