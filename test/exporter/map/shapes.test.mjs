// Every secret here is made up, and put together from pieces so that no scanner takes it for a real one.
import { createHash, generateKeyPairSync } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { check, mapping, masked, sent } from "./marked.mjs";

const { rows, line, url } = mapping();
const digest = (seed, encoding, algorithm = "sha512") =>
  createHash(algorithm).update(String(seed)).digest(encoding);
const random = (length, seed = 1) => digest(seed, "base64").replace(/\W/g, "").slice(0, length);
const HEX = digest(1, "hex", "sha1");
const UUID = "3f2b8c1e-9d4a-4e7b-a1c5-6f0e2d9b7a34";
const KEY = ["sk", "live", random(24)].join("_");
const HASH = ["", "2b", "10", `${random(30)}./${random(21)}`].join("$");
const CARD = "4242".repeat(4);

const SAMPLES = {
  key: `Invalid API Key provided: «${KEY}»`,
  "private-key": `«${["-----BEGIN RSA PRIVATE", `KEY-----\n${random(64)}\n-----END RSA PRIVATE`, "KEY-----"].join(" ")}» read`,
  hash: `compared with «${HASH}», no match`,
  card: `declined «${CARD}».`,
  "url-password": "input: 'postgres://«app:fake#pw/123»@db.example/shop'",
  command: "Command failed: tool --password «horse-77» --verbose",
  webhook: `POST https://hooks.slack.example/services/T0000AAAA/B0000BBBB/«${random(24)}» failed`,
  "path-token": `sent https://shop.test/reset-password/«${HEX}».`,
  email: "GET /unsubscribe?list=7&to=«ann%40example.com» 200",
};

test.each(Object.keys(SAMPLES))("shape:%s can be spared, and the others stay on", (spared) => {
  const sparing = mapping({ secrets: { spare: [`shape:${spared}`] } });
  for (const [shape, marked] of Object.entries(SAMPLES))
    expect(sparing.line(sent(marked))).toBe(shape === spared ? sent(marked) : masked(marked));
});

test("a shape that does not exist cannot be spared", () => {
  expect(() => loadConfig({ secrets: { spare: ["shape:cards"] } })).toThrow(/shape:card,/);
});

describe("in text", () => {
  const cases = [
    ...Object.values(SAMPLES),
    ...[
      "whsec|_",
      "ghp|_",
      "github_pat|_11A_",
      "glpat|-",
      "xoxb|-12-34-",
      "sk-ant|-api03-",
      "sk|-",
      "AI|za",
      "npm|_",
    ]
      .concat(["shpat|_", `SG|.${random(22)}.`, "hf|_", "ya29|."])
      .map((prefix) => `using «${prefix.replace("|", "")}${random(36)}».`),
    `as «AK${"IA"}${random(16).toUpperCase()}» and «${HEX.slice(0, 32)}-us${21}»`,
    `«$argon2id$v=19$m=65536,t=3,p=4$${random(22)}$${random(43)}»,next «pbkdf2_sha256$600000$${random(40)}=»`,
    `«${"4242 ".repeat(3)}4242» 12/30, «3782-822463-${10005}», «5555${"5555".repeat(2)}4444»`,
    "redis://«:p@ss/w?rd»@cache:6379/0 and mysql://«root:12/34»@db and amqp://«app:two words»@mq",
    "https://«ann:fake#pw»@example.com/a",
    "Command failed: mysql -h db -u root -p«horse77» shop",
    `curl -s -u «ann:horse77» https://example.com; redis-cli -h a -a '«my horse»' ping`,
    "sshpass -p «horse77» ssh -p 22 host",
    "spawnargs: [\n  '--api-key',\n  '«horse77»',\n  '--port', '80' ]",
    "rawHeaders: [ 'Host', 'a.test', 'Set-Cookie', '«a=b1; Path=/»', 'X-Api-Key', '«k-998877»' ]",
    `request to http://api.test/bot«123456789:AA${random(33)}»/sendMessage failed`,
    `https://discord.example/api/webhooks/123456789012345678/«${random(68)}»`,
    "redirect to /welcome?q=hi%20«ann%2Bx%40example.co.uk» for bob@example.com",
  ];
  test.each(cases)("%s", (marked) => {
    expect(line(sent(marked))).toBe(masked(marked));
    expect(line(masked(marked))).toBe(masked(marked));
    expect(JSON.parse(line(JSON.stringify({ text: sent(marked) })))).toEqual({ text: masked(marked) });
  });

  test.each([
    `pk_${"live"}_${random(24)} sk-admin-settings-overview-page npm_config_user_agent_of_the_day task-${HEX}`,
    "expected -----BEGIN PRIVATE KEY----- here",
    `ORD-${CARD} 0.${CARD} ${CARD}7 4242424242424241 1234567812345670 4006381333931 $1 costs $5`,
    "tool --password-stdin registry --token-file /run/a --password is required; mkdir -p a; ssh -p 22",
    "http://localhost:3000/@ann and redis://cache:6379 is down, says ann@example.com",
    "allowed: [ 'Authorization', 'Content-Type' ], columns: [ 'password', 'email' ]",
    "    at f (/app/node_modules/.pnpm/pg@8.11.3/node_modules/pg/lib/a.js:1:2)",
    `    at f (/app/.next/reset/page-${HEX.slice(0, 16)}.js:1:2)`,
  ])("%s stays", (text) => expect(line(text)).toBe(text));

  test("a real private key goes however it is printed, also when cut", () => {
    const pem = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({
      type: "pkcs8",
      format: "pem",
    });
    for (const text of [
      pem,
      inspect({ pem }),
      JSON.stringify([pem]),
      encodeURIComponent(pem),
      pem.slice(0, 120),
    ])
      expect(line(text)).not.toMatch(/[A-Za-z\d]{12}/);
  });

  test("JSON stays JSON when a card is a number", () => {
    expect(line(`{"n":${CARD},"a":1}`)).toBe('{"n":"[REDACTED]","a":1}');
  });
});

describe("in URLs", () => {
  test.each([
    `/invite/«${HEX}»`,
    `/signin?next=/reset/«${HEX}»&a=1`,
    `/signin?next=%2FresetPassword%2F«${random(22)}»%3Fa%3D1`,
    `/email/verify/42/«${HEX}»`,
    `/accept-invite/«${UUID}»/done`,
    `/hooks/«${random(32)}»`,
    "/users/«ann.o'brien@example.com»/orders?cc=«bob%2540example.org»",
    `/invites/${UUID}`,
    `/commit/${HEX}`,
    "/reset/how-to-reset-your-2fa-in-2024",
    "/confirm/ORD-2024-000123456",
    "/verify/1700000000000000",
    "/webhooks/stripe/checkoutSessionCompleted",
    `/preset/${HEX}`,
    "/npm/pkg@1.2.3/a.js?b=@scope/pkg@1.0.0-beta.tgz&c=pkg@latest",
    "/img/logo@2x.png?b=icon@1.5x.dark.webp",
    "/@ann/posts?by=@bob@social.example",
  ])("%s", (marked) => {
    expect(url(sent(marked))).toBe(masked(marked));
    const referer = `https://shop.test${sent(marked)}`;
    expect(rows({ headers: { referer } }).request.referrer).toBe(`https://shop.test${masked(marked)}`);
  });
});

describe("for any input", () => {
  const around = fc.constantFrom("a %s b", '{"note":"%s"}', "/a?b=%s&c=1", "/a/%s/b", "(%s),", "x\n%s\ny");
  const digits = (length) => fc.stringMatching(new RegExp(`^\\d{${length}}$`));
  const DOUBLED = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9];
  const checkDigit = (body) =>
    (1000 - [...body].reverse().reduce((sum, digit, at) => sum + (at % 2 ? +digit : DOUBLED[digit]), 0)) % 10;
  const body = (...starts) =>
    fc
      .tuple(fc.constantFrom(...starts), digits(15))
      .map(([start, rest]) => (start + rest).slice(0, /^3[47]/.test(start) ? 14 : 15));
  const issued = body("4", "51", "55", "2221", "2720", "34", "37", "6011", "65", "3530", "62");

  test("secrets go, and what is around them stays", () => {
    const secret = fc.oneof(
      issued.map((start) => ["", start + checkDigit(start)]),
      fc.nat().map((seed) => ["", `gh${"p"}_${random(36, seed)}`]),
      fc.nat().map((seed) => ["", `$2a$12$${random(53, seed)}`]),
      fc.nat().map((seed) => ["/reset/", digest(seed, "base64url", "sha256")]),
      fc.nat().map((seed) => ["/invite/", digest(seed, "hex", "md5")]),
      fc
        .stringMatching(/^[a-z][a-z\d._+]{0,20}@[a-z]{2,9}\.(com|de|co\.uk)$/)
        .map((to) => ["/a?to=", encodeURIComponent(to)]),
    );
    check(around, secret, (frame, [lead, value]) => {
      // A slash is one of a hash's own characters.
      fc.pre(!(value.startsWith("$") && frame.endsWith("/b")));
      expect(line(frame.replace("%s", () => lead + value))).toBe(frame.replace("%s", `${lead}[REDACTED]`));
    });
  });

  test("order numbers, timestamps, UUIDs and commit hashes stay", () => {
    const date = fc.date({ min: new Date("2001-09-10"), max: new Date("2033-01-01"), noInvalidDate: true });
    const harmless = fc.oneof(
      issued.map((start) => start + ((checkDigit(start) + 1) % 10)),
      body("1", "7", "8", "9", "20").map((start) => start + checkDigit(start)),
      digits(19),
      digits(17).map((n) => `${n.slice(0, 3)}-${n.slice(3, 10)}-${n.slice(10)}`),
      date.chain((at) =>
        fc.constantFrom(
          `${+at}`,
          `${+at}000`,
          at.toISOString(),
          at.toISOString().replace(/\D/g, "").slice(0, 14),
        ),
      ),
      fc.uuid(),
      issued.map(
        (start) =>
          `00000000-${(start + checkDigit(start)).replace(/(.{4})(.{4})(.{4})/, "$1-$2-$3-")}00000000`,
      ),
      fc.nat().map((seed) => digest(seed, "hex", "sha1")),
    );
    check(around, harmless, (frame, value) => {
      const text = frame.replace("%s", value);
      expect(line(text)).toBe(text);
    });
  });
});

describe("in a request's rows", () => {
  test("a key goes from every column", () => {
    const note = { note: KEY, [KEY]: "a" };
    const stored = mapping({
      visitors: { storeCookies: [/./] },
      labels: [{ match: /^\/a\/(.*)/, label: "a", visit: "a" }],
    }).rows(
      {
        ...{ target: `/a/${KEY}?utm_source=${KEY}`, params: note, tags: note, userId: KEY },
        headers: { referer: `https://a.test/${KEY}`, cookie: `note=${KEY}` },
        events: [{ name: KEY, props: note }],
        visits: [{ resourceType: "a", resourceId: KEY, by: { type: "app", id: KEY }, fields: note }],
        payload: {
          request_headers: note,
          response_headers: note,
          parameters: note,
          request_body: KEY,
          response_body: KEY,
          flags: [],
        },
      },
      [{ kind: "mail", name: KEY, message: KEY, data: note, tags: note }],
    );
    expect(JSON.stringify(stored)).not.toContain(KEY.slice(8));
    expect(stored.request.endpoint).toBe("/a/:id");
  });

  test.each(["ann@example.com", CARD])(
    "%s goes from the URL and its parameters, and stays as an id",
    (id) => {
      const route = "/users/:who";
      const { request, visits } = rows({
        ...{
          target: `/users/${encodeURIComponent(id)}?utm_source=news`,
          route,
          params: { who: id },
          userId: id,
        },
        visits: [{ resourceType: "profile", resourceId: id, by: { type: "user", id }, fields: {} }],
      });
      expect(request).toMatchObject({
        ...{ path: "/users/[REDACTED]", endpoint: route, params: { who: "[REDACTED]" } },
        ...{ user_id: id, traits: { utm_source: "news" } },
      });
      expect(visits).toMatchObject([{ resource_id: id, by_id: id }]);
    },
  );
});

// At this size, work that grew with the square of the length would take minutes.
test.each([
  ...[
    "sk-",
    "ghp_",
    "-----BEGIN PRIVATE KEY-----",
    "$2b$",
    "4242 ",
    "4",
    "a://b:",
    "://a:b@",
    "a@",
    "/a@b.",
    "%40",
  ],
  ...["/reset/", "/reset/aA", "/hook", "--token ", "--a", "curl -a ", "mysql ", "1:AA", "['cookie',", "/a'a"],
])("256 KB of %j is cleaned", (unit) => {
  const text = `${CARD} @ /reset/${unit.repeat(2 ** 18 / unit.length)}`;
  expect(line(text)).toMatch(/^\[REDACTED\]/);
});
