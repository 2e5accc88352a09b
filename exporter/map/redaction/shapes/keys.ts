// Credentials whose issuers gave them a mark of their own.
import { findGroups, type Range } from "../ranges";

/** What stands before a key's random part. Publishable keys, such as Stripe's pk_live_, are no secret. */
const PREFIXES = [
  "[sr]k_(?:live|test)_|whsec_", // Stripe, Clerk
  "gh[pousr]_|github_pat_|gl(?:pat|dt|rt|ptt|cbt|oas)-|ATATT3", // GitHub, GitLab, Atlassian
  "xox[abeoprs]-|xapp-\\d-", // Slack
  "sk-(?:ant|proj|svcacct|admin|or)-|sk-(?=[A-Za-z\\d]{20})|(?:gsk|hf|r8)_(?=[A-Za-z\\d]{30})", // AI services
  "AIza|GOCSPX-|ya29\\.", // Google
  "npm_(?=[A-Za-z\\d]{30})|pypi-AgE|dckr_pat_", // registries
  "shp(?:at|ca|pa|ss)_|sq0(?:atp|csp)-", // Shopify, Square
  "SG\\.[\\w-]{16,32}\\.|xkeysib-|key-(?=[\\da-f]{32}\\b)", // SendGrid, Brevo, Mailgun
  "do[opr]_v1_|hv[sb]\\.|sbp_|sb_secret_|pscale_(?:tkn|pw)_|dp\\.(?:pt|st)\\.", // hosting, vaults
  "sntry[su]_|glsa_|glc_|lin_api_|ntn_|PMAK-|figd_", // Sentry, Grafana, Linear, Notion, Postman, Figma
].join("|");
const AWS = "A[KS]IA[A-Z\\d]{16}";
const TWILIO = "SK[\\da-f]{32}";
const MAILCHIMP = "[\\da-f]{32}-us\\d\\d?";

export const KEY_HINT = new RegExp(`${PREFIXES}|${AWS}|${TWILIO}|-us\\d|Bearer |eyJ`);
const VENDOR_KEY = new RegExp(
  `(?<![A-Za-z\\d])(?:(?:${PREFIXES})[\\w-]{16,}(?:\\.[\\w-]{8,})*|(?:${AWS}|${TWILIO}|${MAILCHIMP})(?![A-Za-z\\d]))`,
  "dg",
);
const TOKEN = /\bBearer ((?=[a-z.]{0,40}[\dA-Z_-])[\w.~+/=-]{8,})|(?<![\w-])(eyJ[\w-]{8,}\.eyJ[\w.-]+)/dg;
/** As in "sk-admin-settings-overview". */
const ONLY_WORDS = /^[a-z]{1,15}(?:[-_.][a-z]{1,15})+$/;

export function findKeys(text: string): Range[] {
  return findGroups(text, VENDOR_KEY)
    .filter(({ start, end }) => !ONLY_WORDS.test(text.slice(start, end)))
    .concat(findGroups(text, TOKEN));
}

/** A key that was cut has no last line. A first line that no key follows is only being talked about. */
export const PRIVATE_KEY =
  /-----BEGIN[A-Z\d +]{1,30}PRIVATE[ +]KEY[A-Z +]{0,8}-----(?=.{0,120}?(?:[A-Za-z\d+/]{20}|-----END)).*?(?:-----END[A-Z\d +]{1,50}-----|$)/dgs;

const HASH_SCHEMES = [
  "\\$(?:2[abxy]?|argon2(?:id?|d)|scrypt|pbkdf2[\\w-]{0,10}|apr1|g?y|[1567PH])\\$", // crypt(3), PHC, phpass
  "\\b(?:pbkdf2_sha\\d{1,3}|SCRAM-SHA-256)\\$", // Django, PostgreSQL
  "\\b(?:pbkdf2:sha\\d{1,3}|scrypt:\\d{1,8}:\\d{1,3}):", // Werkzeug
  "\\{S?SHA\\d{0,3}\\}", // LDAP
];
export const PASSWORD_HASH = new RegExp(
  `(?:${HASH_SCHEMES.join("|")})(?:[\\w$=./+:-]|,(?=[a-z]=)){20,500}`,
  "dg",
);
