// Seeded, realistic requests: skewed paths, returning visitors in sessions, real agent strings, random ids.
import { makeFacts, seededRandom } from "../support/seed.mjs";

const chrome = (platform, mobile) => (v) =>
  `Mozilla/5.0 (${platform}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${140 - v}.0.0.0 ${mobile ? "Mobile " : ""}Safari/537.36`;
const BROWSERS = [
  chrome("Windows NT 10.0; Win64; x64"),
  chrome("Linux; Android 10; K", true),
  (v) =>
    `Mozilla/5.0 (iPhone; CPU iPhone OS ${18 - (v >> 3)}_${v % 8} like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/${18 - (v >> 3)}.${v % 8} Mobile/15E148 Safari/604.1`,
  chrome("Macintosh; Intel Mac OS X 10_15_7"),
  (v) => `Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:${143 - v}.0) Gecko/20100101 Firefox/${143 - v}.0`,
  (v) => `${chrome("Windows NT 10.0; Win64; x64")(v)} Edg/${140 - v}.0.0.0`,
  chrome("X11; Linux x86_64"),
];
const BOTS = [
  "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
  "Mozilla/5.0 (compatible; bingbot/2.0; +http://www.bing.com/bingbot.htm)",
  "Mozilla/5.0 (compatible; AhrefsBot/7.0; +http://ahrefs.com/robot/)",
  "curl/8.5.0",
  "python-requests/2.32.3",
];
const PLACES = [
  ["US", "en-US,en;q=0.9"],
  ["DE", "de-DE,de;q=0.9,en;q=0.8"],
  ["GB", "en-GB,en;q=0.9"],
  ["FR", "fr-FR,fr;q=0.9"],
  ["BR", "pt-BR,pt;q=0.9"],
  ["JP", "ja,en;q=0.9"],
];
const SOURCES = [
  "",
  "https://www.google.com/",
  "https://duckduckgo.com/",
  "https://t.co/",
  "https://news.ycombinator.com/",
];
const WORDS = "lamp desk chair shelf rug mirror sofa stool clock vase table bench".split(" ");
const HTML = "text/html; charset=utf-8";
const JSON_TYPE = "application/json; charset=utf-8";

/** Method, route, response type, usual milliseconds, queries; the most popular first. */
const ROUTES = [
  ["GET", "/products/:id", HTML, 35, 4],
  ["GET", "/", HTML, 20, 2],
  ["GET", "/assets/:file", "text/css", 1, 0],
  ["GET", "/api/products/:id/stock", JSON_TYPE, 6, 1],
  ["GET", "/search", HTML, 120, 3],
  ["POST", "/cart", JSON_TYPE, 25, 5],
  ["GET", "/orders/:order", HTML, 45, 6],
  ["POST", "/checkout", JSON_TYPE, 380, 14],
  ...WORDS.flatMap((word) => [
    ["GET", `/catalog/${word}`, HTML, 60, 3],
    ["GET", `/api/${word}/:id`, JSON_TYPE, 12, 2],
    ["PUT", `/api/${word}/:id`, JSON_TYPE, 30, 4],
  ]),
];

export const RULES = {
  labels: [
    { method: "GET", match: "^/products/(\\d+)", label: "product", visit: "product" },
    { method: "POST", match: "^/cart", label: "cart" },
    { method: "POST", match: "^/checkout", label: "checkout" },
  ],
  visitors: { country: { header: "cf-ipcountry" } },
};

function dice(seed) {
  const random = seededRandom(seed);
  const below = (n) => Math.floor(random() * n);
  // Zipf-like: 0 is the most likely.
  const skewed = (n) => Math.floor((n + 1) ** random()) - 1;
  const hex = (digits) =>
    Array.from({ length: digits / 4 }, () => below(65_536).toString(16).padStart(4, "0")).join("");
  return { random, below, skewed, hex, pick: (items) => items[skewed(items.length)] };
}

/** The same number always gives the same visitor. */
function visitor(number) {
  const { random, below, skewed, hex, pick } = dice(Math.imul(number + 1, 2654435761) ^ (number >>> 3));
  const [country, language] = pick(PLACES);
  const ip =
    random() < 0.2
      ? `2001:db8:${hex(24).match(/.{4}/g).join(":")}`
      : `${11 + below(110)}.${below(256)}.${below(256)}.${below(256)}`;
  const agent = random() < 0.08 ? pick(BOTS) : pick(BROWSERS)(skewed(24));
  const headers = {
    "user-agent": agent,
    "x-forwarded-for": ip,
    "accept-language": language,
    "cf-ipcountry": country,
  };
  return { headers, userId: random() < 0.15 ? String(number) : "" };
}

/** A function that gives the next request each time, as fields of Facts. 300 sessions are open at once. */
export function trafficSource(visitorCount, seed = 1) {
  const { random, below, skewed, hex, pick } = dice(seed);
  const sessions = [];
  return () => {
    const seat = below(300);
    const isNew = !sessions[seat] || random() < 1 / 8;
    if (isNew)
      sessions[seat] = { ...visitor(Math.floor(visitorCount * random() ** 2)), referer: pick(SOURCES) };
    const session = sessions[seat];

    const isMissing = random() < 0.02;
    const [method, route, responseType, usualMs, queryCount] = pick(ROUTES);
    const name = /:(\w+)/.exec(route)?.[1];
    const value =
      name === "order" ? hex(24) : name === "file" ? `${pick(WORDS)}.css` : String(skewed(50_000));
    const path = isMissing ? `/${pick(WORDS)}/${skewed(2000)}.php` : route.replace(/:\w+/, value);
    const campaign =
      isNew && random() < 0.2
        ? `?utm_source=${pick(WORDS)}&utm_medium=email&utm_campaign=week${below(8)}`
        : "";
    const target =
      path + (route === "/search" ? `?q=${pick(WORDS)}+${pick(WORDS)}&page=${skewed(9) + 1}` : campaign);
    const headers = {
      host: "shop.example",
      "accept-encoding": "gzip, deflate, br, zstd",
      ...session.headers,
    };
    if (session.referer) headers.referer = session.referer;
    if (responseType === HTML) session.referer = `https://shop.example${path}`;

    const durationMs =
      usualMs * Math.exp(1.2 * (random() + random() + random() - 1.5)) * (random() < 0.01 ? 12 : 1);
    const status = isMissing ? 404 : random() < 0.006 ? 500 : random() < 0.07 ? 304 : 200;
    return {
      method,
      target,
      headers,
      status,
      durationMs,
      responseType,
      queryCount,
      nonce: hex(16),
      // One request in ten belongs to a trace that another service began.
      traceId: random() < 0.1 ? hex(32) : "",
      route: isMissing ? "" : route,
      params: name && !isMissing ? { [name]: value } : undefined,
      peerAddress: "10.0.0.2",
      scheme: "https",
      userId: session.userId,
      responseBytes: status === 304 ? 0 : usualMs * 300 + below(2000),
      dbMs: queryCount > 0 ? durationMs * random() * 0.6 : 0,
      exceptionType: status === 500 ? "TypeError" : "",
    };
  };
}

export function factsAt(timestamp, release, fields) {
  const facts = makeFacts({ service: "shop", environment: "production", release, timestamp, ...fields });
  facts.traceId ||= timestamp.toString(16).padStart(16, "0") + facts.nonce;
  return facts;
}
