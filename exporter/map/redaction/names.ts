import type { Config } from "../../../config/schema";
import { fromWire } from "../../runtime/text";

/** `isLongParameter` adds the names that are secret only in a URL and with a long value, like OAuth's `code`. */
export type NameTest = (name: string, isLongParameter?: boolean) => boolean;

const ANYWHERE =
  "pass_?(?:word|wd|phrase|code)|secret(?!ar)|token(?!i[sz])|credential|(?:api|access|private|auth|signing|encryption|license|master|session|subscription)_?key";
/** These are also parts of harmless words (author, passenger), so they count only as a name's last word. */
const LAST_WORD =
  "pass|pwd?|auth|authorization|authentication|bearer|jwt|t?otp|pin|sig|signature|hmac|cookies?|sid|session|[a-z]*sess(?:ion)?_?id|[cx]srf|cv[vc]|ssn|(?:credit_?)?card_?number|credit_?card|saml_?response|(?:auth|authorization|otp|mfa|reset|recovery|verification)_?code|code_verifier";

const HINT = new RegExp(`${ANYWHERE}|${LAST_WORD}`.replaceAll("[a-z]*", "").replace(/_\??/g, ".?"), "i");
const SECRET = new RegExp(
  `${ANYWHERE}|(?:^|_)(?:${LAST_WORD})(?:_?\\d+|_(?:confirm|confirmation|hash|header|value))?$`,
);
/** Names that speak about a secret without holding it: token_type, TokenError, token.js, max_tokens. */
const ABOUT_A_SECRET =
  /_(?:error|exception|type|count|length|at|in|[cm]?[jt]sx?)$|(?:max|total|input|output|prompt|completion)_tokens$/;
const VAGUE = /^(?:key|code|ticket)$/i;

/** "user_api_key" from "user[apiKey]". */
export function toWords(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean)
    .join("_");
}

function listTest(rules: (string | RegExp)[]): (name: string) => boolean {
  const tests = rules.map((rule) => {
    if (rule instanceof RegExp) return (name: string) => rule.test(name);
    const ending = `_${toWords(rule)}`;
    return (name: string) => `_${toWords(fromWire(name))}`.endsWith(ending);
  });
  return (name) => tests.some((test) => test(name));
}

export function secretNameTest({ names, spare }: Config["secrets"]): NameTest {
  const isListed = listTest(names);
  const isSpared = listTest(spare);
  const isBuiltIn = (name: string): boolean => {
    if (!HINT.test(name)) return false;
    const words = toWords(name);
    return SECRET.test(words) && !ABOUT_A_SECRET.test(words);
  };
  return (name, isLongParameter = false) =>
    (isBuiltIn(name) || isListed(name) || (isLongParameter && VAGUE.test(name))) && !isSpared(name);
}
