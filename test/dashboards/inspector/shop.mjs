// Made-up traffic of a small shop, with something for every page of the inspector.
import { BROWSER } from "../../support/http.mjs";
import { seededRandom } from "../../support/seed.mjs";

const HOUR_MS = 3_600_000;
const AGENTS = [
  BROWSER,
  BROWSER,
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 14.5; rv:130.0) Gecko/20100101 Firefox/130.0",
  "Mozilla/5.0 (compatible; Googlebot/2.1)",
];

export const SHOP_CONFIG = { labels: [{ match: "^/products/(\\d+)", label: "product" }] };
export const REVIEWS = "SELECT rating, body FROM reviews WHERE product_id = ?";
export const REPORT =
  "SELECT p.name, sum(i.quantity) FROM items i JOIN products p ON p.id = i.product_id GROUP BY p.name";
export const DECLINED = "PaymentError at src/checkout.js:41";
const STACK = `PaymentError: the card was declined
    at charge (/srv/shop/src/checkout.js:41:11)
    at Layer.handleRequest (/srv/shop/node_modules/router/lib/layer.js:152:17)`;

export function entry(kind, name, offsetMs, durationMs, more) {
  return {
    kind,
    name,
    offsetMs,
    durationMs,
    message: "",
    count: 1,
    flags: [],
    data: {},
    tags: {},
    keepMs: 0,
    ...more,
  };
}

function product(random) {
  const id = String(1 + Math.floor(random() ** 2 * 9));
  const hits = Number(random() < 0.8);
  const cached = { message: "GET", flags: [hits ? "hit" : "miss"], data: { reads: "1", hits: String(hits) } };
  return {
    target: `/products/${id}`,
    route: "/products/:id",
    params: { id },
    durationMs: 14 + random() ** 3 * 120,
    queryCount: 1,
    dbMs: 4,
    cacheReads: 1,
    cacheHits: hits,
    visits: [{ resourceType: "product", resourceId: id, fields: {} }],
    entries: [
      entry("cache", "redis", 1, 0.6, cached),
      entry("query", "SELECT * FROM products WHERE id = ?", 2, 4),
      entry("view", "product.ejs", 7, 5),
    ],
  };
}

function checkout(random) {
  const isDeclined = random() < 0.35;
  const reviews = [0, 1, 2, 3, 4].map((at) =>
    entry("query", REVIEWS, 5 + at * 12, 10, { flags: at > 0 ? ["repeated", "n_plus_one"] : ["n_plus_one"] }),
  );
  const thrown = { message: "the card was declined", flags: ["unhandled"], data: { stack: STACK } };
  const call = {
    message: "POST /charges",
    flags: isDeclined ? ["failed"] : [],
    data: { status: isDeclined ? "502" : "201" },
  };
  const ending = isDeclined
    ? [
        entry("log", "error", 372, 0, { message: "payment failed" }),
        entry("exception", DECLINED, 373, 0, thrown),
      ]
    : [entry("mail", "receipt", 372, 20, { message: "Your order", tags: { locale: "en" } })];
  return {
    method: "POST",
    target: "/checkout",
    route: "/checkout",
    status: isDeclined ? 500 : 201,
    responseType: "application/json",
    durationMs: 400 + random() * 200,
    exceptionType: isDeclined ? "PaymentError" : "",
    queryCount: 6,
    repeatedQueries: 4,
    dbMs: 180,
    callCount: 1,
    callMs: 170,
    events: isDeclined ? [] : [{ name: "purchase", props: { currency: "EUR" } }],
    entries: [
      entry("log", "info", 2, 0, { message: "checkout started" }),
      ...reviews,
      entry("query", REPORT, 66, 130, { flags: ["slow"] }),
      entry("call", "payments.example.com", 200, 170, call),
      ...ending,
    ],
    payload: {
      request_headers: { "content-type": "application/json", accept: "*/*" },
      response_headers: { "content-type": "text/html" },
      parameters: { coupon: "WINTER" },
      request_body: '{"coupon":"WINTER","items":[1,2]}',
      response_body: "<h1>Thank you</h1>",
      flags: [],
    },
  };
}

function anyPage(random) {
  const pick = random();
  if (pick < 0.5) return product(random);
  if (pick < 0.62) return checkout(random);
  if (pick < 0.78) return { target: "/cart", route: "/cart", durationMs: 8 + random() * 30 };
  if (pick < 0.95)
    return { target: "/search?q=caf%C3%A9", route: "/search", durationMs: 40 + random() * 260 };
  return { target: "/old-catalogue", status: 404, durationMs: 2 };
}

/** The facts of `sessions` visits, which end at least ten minutes before now and start within `hours`. */
export function shopTraffic(sessions, hours = 20) {
  const random = seededRandom(7);
  const oneOf = (choices) => choices[Math.floor(random() * choices.length)];
  return Array.from({ length: sessions }, (_, session) => {
    const start = Date.now() - HOUR_MS / 3 - random() * hours * HOUR_MS;
    const user = session % 2 === 0 && {
      userId: String(session % 12),
      tags: { plan: session % 8 ? "pro" : "free trial", user_name: `Customer ${session % 12}` },
    };
    const headers = { "user-agent": oneOf(AGENTS) };
    const landing = {
      target: oneOf(["/", "/", "/?utm_source=newsletter&utm_medium=email&utm_campaign=winter"]),
      route: "/",
      durationMs: 5 + random() * 20,
      headers: {
        ...headers,
        referer: oneOf(["", "https://search.example/", "https://search.example/", "https://blog.example/a"]),
      },
    };
    return [landing, ...Array.from({ length: Math.floor(random() * 7) }, () => anyPage(random))].map(
      (page, step) => ({
        timestamp: Math.floor(start + step * 41_000),
        peerAddress: `203.0.113.${session % 250}`,
        responseType: "text/html",
        responseBytes: 5300,
        headers,
        ...user,
        ...page,
      }),
    );
  }).flat();
}
