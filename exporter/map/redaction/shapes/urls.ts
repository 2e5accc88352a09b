// Passwords and e-mail addresses in URLs.
import { findInLayers } from "../escapes";
import { findGroups, type Range, shifted } from "../ranges";

const USER = "[\\w.%+-]{0,100}:";
/** An unescaped "/", "?", "#", "@" or space in a password breaks the URL, which is how it gets into an error. */
const CREDENTIALS = new RegExp(
  `://(?:${[
    `(?<!(?:http|ws)s?://)(${USER}[^\\s"]{1,200}|${USER}(?!\\d+\\b)[^\\r\\n"@]{1,64})`,
    `([^\\s/?#"\\\\]+)`,
    // On the web, digits after the colon are a port, and a later "@" belongs to the path.
    `(${USER}(?!\\d+[/?#])[^\\s"@]{1,200})`,
  ].join("|")})@`,
  "dg",
);

export function findUrlPasswords(text: string): Range[] {
  return findGroups(text, CREDENTIALS);
}

const URL_IN_TEXT = /(?:(?<![\w.-])\/|:\/\/|\?(?=[\w-]{1,40}=))[^\s"<>]+/g;
/** After "@" it would be a handle, as in /@ann@social.example. */
const ADDRESS =
  /(?<![\w.+%@\x80-\uffff-])((?:[\w.+\x80-\uffff-]|\b'\b){1,64})@((?:[a-z\d\x80-\uffff-]{1,63}\.){1,8}[a-z]{2,24})(?![a-z\d])/gi;
/** As in pkg@1.2.3.tgz, logo@2x.png and font@latest.min.css. */
const VERSION_OR_FILE =
  /^v?\d+\.\d|^\dx[.-]|^[^.]+(?:\.min)?\.(?:[cm]?[jt]sx?|css|json|html?|png|jpe?g|gif|svg|webp|avif|ico|woff2?|tgz|pdf)$/i;

function findAddresses(url: string, inside: Range[]): Range[] {
  const beforeHosts = new Set(findUrlPasswords(url).map(({ end }) => end));
  for (const { index, 0: address, 1: name = "", 2: domain = "" } of url.matchAll(ADDRESS)) {
    if (!VERSION_OR_FILE.test(domain) && !beforeHosts.has(index + name.length))
      inside.push({ start: index, end: index + address.length });
  }
  return inside;
}

export function findEmailsInUrls(text: string, isUrl: boolean): Range[] {
  if (isUrl) return findAddresses(text, []);
  return Array.from(text.matchAll(URL_IN_TEXT)).flatMap(({ index, 0: url }) =>
    /@|%40/.test(url) ? shifted(findInLayers(url, findAddresses), index) : [],
  );
}
