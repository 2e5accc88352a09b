// Browses the demo shop over HTTP, as people and crawlers behind a proxy would.

const AGENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 18_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.5 Mobile/15E148 Safari/604.1",
  "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Mobile Safari/537.36",
  "Mozilla/5.0 (X11; Linux x86_64; rv:143.0) Gecko/20100101 Firefox/143.0",
];
const CRAWLER = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)";
const SOURCES = ["https://www.google.com/", "https://duckduckgo.com/", "https://news.example/"];
const COUNTRIES = ["US", "DE", "GB", "BR", "JP"];
const SHOPPERS_AT_ONCE = 6;

/** The first items are the most likely. */
function pick(items: string[]): string {
  return items[Math.floor(Math.random() ** 2 * items.length)] ?? "";
}

/** The pages of one shopper's visit; a body makes it a POST. */
function visitOf(shopper: number): [path: string, body?: object][] {
  if (shopper % 15 === 14) return [["/"], ["/robots.txt"], ["/products/13"], ["/wp-login.php"]];
  const product = 1 + Math.floor(Math.random() ** 2 * 14);
  const steps: [string, object?][] = [
    [shopper % 5 === 0 ? "/?utm_source=newsletter&utm_medium=email&utm_campaign=winter" : "/"],
    ["/shop.css"],
  ];
  if (shopper % 6 === 5) return steps;
  if (shopper % 4 === 0) steps.push([`/search?q=${pick(["lamp", "desk", "rug"])}`]);
  steps.push([`/products/${product}`], [`/products/${product + 1}`]);
  if (shopper % 3 !== 2) steps.push(["/cart", { product }]);
  if (shopper % 3 === 0)
    steps.push(
      ["/checkout", { total: 20 + product, password: "never stored" }],
      [`/orders/${1000 + shopper}`],
    );
  return steps;
}

async function browse(origin: string, shopper: number): Promise<number> {
  const steps = visitOf(shopper);
  const headers: Record<string, string> = {
    "user-agent": shopper % 15 === 14 ? CRAWLER : pick(AGENTS),
    "x-forwarded-for": `203.0.113.${shopper % 250}`,
    "cf-ipcountry": pick(COUNTRIES),
    "content-type": "application/json",
    referer: pick(SOURCES),
  };
  for (const [path, body] of steps) {
    if (path === "/checkout") headers.cookie = `customer=${shopper}`;
    const response = await fetch(
      origin + path,
      body ? { method: "POST", headers, body: JSON.stringify(body) } : { headers },
    );
    await response.arrayBuffer();
    headers.referer = origin + path;
  }
  return steps.length;
}

/** Sends the shoppers numbered from `first` on, and resolves with the number of requests they made. */
export async function sendShoppers(origin: string, first: number, count: number): Promise<number> {
  let next = first;
  const queue = async (): Promise<number> =>
    next < first + count ? (await browse(origin, next++)) + (await queue()) : 0;
  const sent = await Promise.all(Array.from({ length: SHOPPERS_AT_ONCE }, queue));
  return sent.reduce((sum, requests) => sum + requests);
}
