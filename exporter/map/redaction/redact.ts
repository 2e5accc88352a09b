// Every way in (live requests, spans, log files, pushed entries) and prune remove secrets here.
import type { Config } from "../../../config/schema";
import { headerOf } from "../../runtime/facts";
import { isCatchAll } from "../templates";
import { findDatabaseValues } from "./database/values";
import { FoundValues } from "./found-values";
import { valueFinder } from "./known-values";
import { findNamedValues, holdsSecret } from "./named-values";
import { secretNameTest } from "./names";
import { maskRanges, type Range } from "./ranges";
import { type Place, REFERRER, type RequestTexts, rewriteTexts, TARGET } from "./request-texts";
import { findInRoutes, findSecretParams, secretRoutePatterns } from "./route-params";
import { shapeFinder } from "./shapes/shapes";

/** After "token:" in a sentence comes a word like "expired", which is masked there but not hunted elsewhere. */
const WORD_IN_A_SENTENCE = /^ [A-Za-z][a-z]{0,11}\.?$/;

/** `secretRoutes` are those that earlier requests took. */
export type Redactor = <Texts extends RequestTexts>(
  facts: Texts,
  secretRoutes: ReadonlyMap<string, RegExp>,
) => Texts;

/** Gives the facts without their secrets. It runs before anything is derived from them or cut. */
export function createRedactor(config: Config): Redactor {
  const isSecret = secretNameTest(config.secrets);
  const patternOf = secretRoutePatterns(isSecret);
  const findShapes = shapeFinder(config.secrets);
  const keepsStatementValues = config.recorders.queries !== false && config.recorders.queries.values;
  const findStatementValues = (text: string, place: Place): Range[] => {
    if (keepsStatementValues || place.syntax !== "text") return [];
    return place.isStatement ? [{ start: 0, end: text.length }] : findDatabaseValues(text);
  };

  return (facts, secretRoutes) => {
    const ownPattern = patternOf(facts.route);
    const own = ownPattern ? [ownPattern] : [];
    // A span has no parameters, and a middleware may answer before any route has matched.
    const isRouted = facts.route !== "" && !isCatchAll(facts.route);
    const inPath =
      findSecretParams(facts, isSecret) ?? findInRoutes(isRouted ? own : secretRoutes.values(), facts.target);
    const findByName = (text: string, place: Place): Range[] => {
      if (place.name !== undefined && isSecret(place.name) && holdsSecret(text))
        return [{ start: 0, end: text.length }];
      const ranges = place.syntax ? findNamedValues(text, place.syntax, isSecret) : [];
      if (place === TARGET) return inPath.length > 0 ? ranges.concat(inPath) : ranges;
      return place === REFERRER
        ? ranges.concat(findInRoutes([...own, ...secretRoutes.values()], text))
        : ranges;
    };

    const findSecrets = (text: string, place: Place): Range[] => {
      const shaped = findShapes(text, place);
      return shaped.length > 0 ? findByName(text, place).concat(shaped) : findByName(text, place);
    };

    const found = new FoundValues();
    let hasRanges = false;
    if (hasDetails(facts)) found.addHeaders(facts.headers, isSecret);
    rewriteTexts(facts, (text, place) => {
      for (const { start, end, mayBeId } of findSecrets(text, place)) {
        hasRanges = true;
        if (mayBeId) found.addPossibleId(text.slice(start, end));
        else if (place.name?.endsWith("cookie")) found.addCookies(text, isSecret);
        else if (!WORD_IN_A_SENTENCE.test(text.slice(Math.max(0, start - 1), end)))
          found.addWithParts(text.slice(start, end));
      }
      // These are not hunted elsewhere: most are words and ids that the path or the user's id rightly repeats.
      hasRanges ||= findStatementValues(text, place).length > 0;
      return text;
    });
    const asked = facts.secrets;
    if (!hasRanges && !asked?.size && found.values.size === 0) return facts;

    const secrets = new Set([...(asked ?? []), ...found.values]);
    const findValues = valueFinder(secrets);
    const redacted = rewriteTexts(facts, (text, place) => {
      const find = place.isId ? valueFinder([...(asked ?? []), ...found.withoutPossibleIds()]) : findValues;
      const ranges = find(text, place.isCut);
      return maskRanges(
        text,
        hasRanges ? findSecrets(text, place).concat(findStatementValues(text, place), ranges) : ranges,
      );
    });
    return { ...(asked?.size ? withoutInHeaders(redacted, asked) : redacted), secrets };
  };
}

/** Whether the app added anything that could repeat a header. */
function hasDetails({ entries, payload, tags, userId, events, visits }: RequestTexts): boolean {
  return entries.length + events.length + visits.length > 0 || Boolean(payload ?? tags ?? userId);
}

/** Only what the app asked for: a client must not be able to blank its address by sending it as a token. */
function withoutInHeaders<Texts extends RequestTexts>(facts: Texts, values: Set<string>): Texts {
  const findValues = valueFinder(values);
  const clean = (text: string): string => maskRanges(text, findValues(text));
  const headers = Object.keys(facts.headers).map((name) => [name, clean(headerOf(facts, name))]);
  return { ...facts, headers: Object.fromEntries(headers), peerAddress: clean(facts.peerAddress ?? "") };
}
