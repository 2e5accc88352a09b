// Path segments that grant something to whoever knows them.
import { percentDecode } from "../../../runtime/text";
import { toWords } from "../names";
import { findGroups, type Range } from "../ranges";

const PATH = /\/[^\s"'<>?#&]+/g;
const SEGMENT = /^[\w.~%+=-]{15,}[\w=-]/;
/** A user's id may stand between the word and the token. */
const REACH = 3;

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const FILE = /\.(?:[cm]?[jt]sx?|css|map|png|jpe?g|gif|svg|webp|avif|woff2?)$/;
/** Words, numbers, an order number like ORD1042, a time, or something as short as "2fa". */
const READABLE =
  /^(?:[A-Z]?[a-z]+(?:[A-Z][a-z]+)*|[A-Za-z][a-z]{0,11}\d{1,4}|[A-Z]{0,12}\d*|\d+T\d+Z?|.{1,3})$/;
const UNSPEAKABLE = /[b-df-hj-np-tv-xz]{7}/;

function isToken(segment: string, previous: string): boolean {
  // After a plural, as in /invites/…, a UUID is a record's id.
  if (UUID.test(segment)) return !previous.endsWith("s");
  const parts = percentDecode(segment).split(/[^A-Za-z\d]/);
  return !FILE.test(segment) && parts.some((part) => !READABLE.test(part) || UNSPEAKABLE.test(part));
}

/** Finds the long random segments that follow a segment with one of the words. */
function tokensAfter(words: string): (text: string) => Range[] {
  const announcing = new RegExp(`(?:^|_)(?:${words})s?(?:_|$)`);
  return (text) => {
    const ranges: Range[] = [];
    for (const { index, 0: path } of text.matchAll(PATH)) {
      let [start, reach, previous] = [index, 0, ""];
      for (const segment of path.split("/")) {
        const candidate = reach-- > 0 && SEGMENT.exec(segment)?.[0];
        if (candidate && isToken(candidate, previous)) ranges.push({ start, end: start + candidate.length });
        else if (/^[\w-]{4,40}$/.test(segment) && announcing.test(toWords(segment))) reach = REACH;
        start += segment.length + 1;
        previous = segment;
      }
    }
    return ranges;
  };
}

const LINK_WORDS =
  "reset|(?:reset|forgot)?password|recover|recovery|invite|invitation|verify|verification|confirm|confirmation|activate|activation|magic|magiclink|unsubscribe|unlock|token";
export const PATH_TOKEN_HINT: RegExp = hintOf(LINK_WORDS);
export const findPathTokens: (text: string) => Range[] = tokensAfter(LINK_WORDS);

/** Without the first letters, so that it fits in camel case too. */
function hintOf(words: string): RegExp {
  const tails = words.replace(/\(.*\)\?/, "").replace(/\b\w/g, "");
  return new RegExp(`(?:${tails}|${tails.toUpperCase()})[\\w-]{0,40}/`);
}

const KNOWN_WEBHOOK = new RegExp(
  [
    "/(?:services|workflows|triggers)/T[A-Z\\d]{6,14}/(?:[A-Z\\d]{6,20}/){1,2}([A-Za-z\\d]{16,})", // Slack
    "/webhooks/\\d{15,22}/([\\w-]{30,})", // Discord
    "/hooks/catch/\\d{1,12}/(\\w+)", // Zapier
    "/bot(\\d{5,16}:[\\w-]{30,})|(?<![\\w-])(\\d{5,16}:AA[\\w-]{30,})", // Telegram
  ].join("|"),
  "dg",
);
const findAfterHook = tokensAfter("(?:web)?hook");

export const WEBHOOK_HINT = /[Hh]ook|s\/T[A-Z\d]|\/bot\d|\d:AA/;

export function findWebhookSecrets(text: string): Range[] {
  return findGroups(text, KNOWN_WEBHOOK).concat(findAfterHook(text));
}
