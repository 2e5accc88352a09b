// Ten days of made-up traffic with something for every saved query. Each request carries, as `truth`,
// what it was made from, so that a test can count without asking the code under test.

import { BatchBuilder } from "../../dist/exporter/deliver/batch/batch-builder.js";
import { randomNonce } from "../../dist/exporter/runtime/ids.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { insertRows } from "../../dist/schema/store/insert.js";
import { batchRows, lossRows } from "../../dist/schema/tables.js";
import { BROWSER } from "./http.mjs";
import { seededRandom, seedRequests } from "./seed.mjs";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const END = Math.floor(Date.now() / DAY) * DAY;
export const START = END - 10 * DAY;

/** Names with all that SQL, Grafana and URLs treat specially. */
export const ODD_SERVICE = 'o\'brien \\ "api", {v2} $__all 100%';
export const ODD_ROUTE = "/it's/:a\\b/{c,d}/$&";

const OPTIONS = {
  labels: [
    { match: /^\/products\/(\d+)/, label: "product" },
    { match: /^\/cart/, label: "cart" },
  ],
  durationTags: { fast: { lt: 100 }, slow: { gte: 500 }, critical: { gte: 1500 } },
  visitors: { cookie: true, country: { header: "cf-ipcountry" } },
};

const IPHONE =
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1";
const FIREFOX = "Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0";
const AGENTS = [
  { agent: BROWSER, device: "desktop", browser: "Chrome", os: "Windows" },
  { agent: IPHONE, device: "mobile", browser: "Safari", os: "iOS" },
  { agent: FIREFOX, device: "desktop", browser: "Firefox", os: "Linux" },
];
const BOTS = [
  { agent: "Mozilla/5.0 (compatible; Googlebot/2.1)", bot: "Googlebot", device: "bot", browser: "", os: "" },
  { agent: undefined, bot: "(no user agent)", device: "", browser: "", os: "" },
];

const random = seededRandom(20_260_301);
const below = (limit) => Math.floor(random() * limit);
const pick = (choices) => choices[below(choices.length)];
const nonce = () => Array.from({ length: 16 }, () => below(16).toString(16)).join("");

const PAGES = [
  () => ({ path: "/", route: "/" }),
  (id = String(below(8))) => ({
    path: `/products/${id}`,
    route: "/products/:id",
    label: "product",
    captures: [id],
  }),
  () => ({ path: "/cart", route: "/cart", label: "cart", method: pick(["GET", "POST"]) }),
  () => ({ path: "/café", sent: pick(["/caf%C3%A9", "/caf%c3%a9"]), route: "/:page" }),
  () => ({ path: "/app.css", route: "/app.css", isAsset: true }),
  () => ({ path: "/odd", route: ODD_ROUTE }),
  () => ({ path: pick(["/wp-login.php", "/a%2Fb", "/latin%E9"]), route: "", status: 404 }),
];

function entry(kind, name, fields) {
  const timing = { offsetMs: below(50), durationMs: 1 + below(4000) / 100 };
  return {
    kind,
    name,
    message: "",
    ...timing,
    count: 1,
    flags: [],
    data: {},
    tags: {},
    keepMs: 0,
    ...fields,
  };
}

function entriesOf({ label }, status, release) {
  const entries = [];
  if (label === "product") {
    const isSlow = random() < 0.1;
    const slow = isSlow ? { durationMs: 100 + below(90_000) / 100, flags: ["slow"] } : {};
    entries.push(entry("query", "SELECT * FROM products WHERE id = ?", slow));
    const hits = below(3);
    entries.push(entry("cache", pick(["redis", "lru"]), { data: { reads: "2", hits: String(hits) } }));
  }
  if (label === "cart") {
    const statement = "SELECT price FROM items WHERE id = ?";
    if (release === "1.9.0") entries.push(entry("query", statement));
    else {
      entries.push(entry("query", statement, { flags: ["n_plus_one"] }));
      entries.push(
        entry("query", statement, { flags: ["n_plus_one", "repeated", "summed"], count: 5 + below(20) }),
      );
    }
    const failed = random() < 0.2;
    const outcome = { flags: failed ? ["failed"] : [], data: { status: failed ? "503" : "200" } };
    entries.push(entry("call", pick(["pay.example", "tax.example:8443"]), outcome));
    entries.push(entry("mail", pick(["receipt", "reminder"]), { tags: { team: pick(["red", "blue"]) } }));
  }
  if (status >= 500) {
    const flags = pick([["handled"], ["unhandled"], ["unhandled", "crash"]]);
    const name = pick(["TypeError at app.js:10", "RangeError at cart.js:7"]);
    entries.push(entry("exception", name, { message: `failure ${below(1000)}`, durationMs: 0, flags }));
  }
  if (random() < 0.15) {
    const line = { message: `Line ${below(1000)}`, durationMs: 0, data: { logger: "pino" } };
    entries.push(entry("log", pick(["debug", "info", "warn", "error"]), line));
  }
  return entries;
}

function totalsOf(entries) {
  const total = (kind, of) =>
    entries.filter((one) => one.kind === kind).reduce((sum, one) => sum + of(one), 0);
  return {
    queryCount: total("query", ({ count }) => count),
    dbMs: total("query", ({ durationMs }) => durationMs),
    cacheReads: total("cache", ({ data }) => Number(data.reads)),
    cacheHits: total("cache", ({ data }) => Number(data.hits)),
    callCount: total("call", ({ count }) => count),
    callMs: total("call", ({ durationMs }) => durationMs),
  };
}

function makeRequest(person, timestamp, isLanding) {
  const page = pick(PAGES)();
  const release = timestamp < START + 6 * DAY ? "1.9.0" : "1.10.0";
  const status = page.status ?? pick([...Array(12).fill(200), 302, 500, 503]);
  const isSlowed = page.label === "cart" && release === "1.10.0";
  const timing = pick([...Array(18).fill("timed"), "long_lived", "unknown"]);
  const measured = Math.round(Math.exp(random() * 7) * (isSlowed ? 4000 : 1000)) / 1000;
  const durationMs = { timed: measured, long_lived: 600_000, unknown: undefined }[timing];
  const referrer = isLanding ? pick(["", "news.example", "search.example"]) : "";
  const campaign = isLanding ? pick(["", "", "spring sale", "winter"]) : "";
  const entries = entriesOf(page, status, release);
  const id = nonce();
  return {
    timestamp,
    nonce: id,
    ...person.origin,
    release,
    method: page.method ?? "GET",
    target: `${page.sent ?? page.path}${campaign && `?utm_source=mail&utm_campaign=${encodeURIComponent(campaign)}`}`,
    route: page.route,
    status,
    durationMs,
    longLived: timing === "long_lived",
    responseBytes: below(5000),
    peerAddress: "127.0.0.1",
    headers: {
      "user-agent": person.agent,
      "x-forwarded-for": `203.0.113.${person.number}`,
      "cf-ipcountry": person.country,
      referer: referrer ? `https://www.${referrer}/story` : "http://example.com/",
    },
    visitorToken: person.token,
    userId: timestamp >= person.signsInAt ? `user-${person.number}` : "",
    entries,
    ...totalsOf(entries),
    events:
      page.label === "cart" && random() < 0.5
        ? [{ name: pick(["purchase", "coupon"]), props: { plan: "pro" } }]
        : [],
    visits:
      page.label === "product" && !person.bot
        ? [{ resourceType: "product", resourceId: page.captures[0], fields: {} }]
        : [],
    truth: {
      ...person,
      label: "",
      captures: [],
      ...page,
      id: timestamp.toString(16).padStart(16, "0") + id,
      endpoint: page.route || "(unmatched)",
      isTimed: timing === "timed",
      referrer,
      campaign,
    },
  };
}

function makePerson(number) {
  const isBot = number % 10 === 0;
  const hasToken = !isBot && number % 3 === 0;
  return {
    number,
    ...pick(isBot ? BOTS : AGENTS),
    country: pick(["DE", "IR", "US", ""]),
    origin: {
      service: number % 4 === 1 ? ODD_SERVICE : "shop",
      environment: pick(["production", "production", "staging", ""]),
    },
    token: hasToken ? nonce() + nonce() : "",
    signsInAt: !isBot && number % 2 === 0 ? START + 5 * DAY : Number.POSITIVE_INFINITY,
  };
}

function requestsOf(person) {
  return Array.from({ length: 2 + below(10) }).flatMap(() => {
    let timestamp = START + below(10 * DAY - 8 * HOUR);
    return Array.from({ length: 1 + below(9) }, (_, at) => {
      timestamp += 1 + below(pick([MINUTE, MINUTE, 40 * MINUTE]));
      return makeRequest(person, timestamp, at === 0);
    });
  });
}

/** Oldest first. */
export const REQUESTS = Array.from({ length: 90 }, (_, at) => makePerson(at + 1))
  .flatMap(requestsOf)
  .sort((one, other) => one.timestamp - other.timestamp);

/** Late enough for its payload not to have expired. */
export const DETAILED = REQUESTS.findLast(({ events }) => events.length > 0);
DETAILED.payload = {
  request_headers: { accept: "text/html" },
  response_headers: { etag: "1" },
  parameters: { item: "7" },
  request_body: "item=7",
  response_body: "<p>Thanks</p>",
  flags: ["response_truncated"],
};

const pipelineRow = () => ({
  timestamp: START + below(10 * DAY),
  nonce: nonce(),
  service: "shop",
  environment: "production",
});

export const LOSSES = Array.from({ length: 30 }, () => ({
  ...pipelineRow(),
  ...pick([
    { reason: "over_quota", method: "GET", endpoint: "/cart" },
    { reason: "over_quota", method: "GET", endpoint: "/only-over-quota" },
    { reason: "spool_full", method: "", endpoint: "" },
  ]),
  requests: 1 + below(50),
}));

export const BATCHES = Array.from({ length: 60 }, pipelineRow).map((row) => ({
  ...row,
  delivered_at: row.timestamp + below(5000),
  requests: 1 + below(100),
  bytes: below(100_000),
}));

export async function seedTraffic(box, store = box.store) {
  await seedRequests(box, REQUESTS, OPTIONS, store);
  const batch = new BatchBuilder();
  for (const row of LOSSES) batch.addRow(lossRows, row);
  for (const row of BATCHES) batch.addRow(batchRows, row);
  for (const chunk of batch.build()) await holdingProcess(insertRows(store, [chunk], randomNonce()));
}

const REQUIRED = {
  request: { id: DETAILED.truth.id },
  payload: { id: DETAILED.truth.id },
  journey: { user: "user-6" },
  funnel: { steps: ["product", "cart", "purchase"] },
};

/** Input with which the saved query of that name finds rows in this traffic. */
export function workingInput(name) {
  return { from: new Date(START).toISOString(), to: new Date(END).toISOString(), ...REQUIRED[name] };
}
