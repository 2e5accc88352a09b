import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { History } from "../../../dist/exporter/map/history.js";
import { createRedactor } from "../../../dist/exporter/map/redaction/redact.js";
import { EntryRecorder } from "../../../dist/exporter/recorders/entry-recorder.js";
import { headerOf } from "../../../dist/exporter/runtime/facts.js";
import { makeFacts } from "../../support/seed.mjs";
import { masked, sent } from "./marked.mjs";

const config = loadConfig();

function secretRemover(config) {
  const [redact, history] = [createRedactor(config), new History(config)];
  return (facts) => {
    const redacted = redact(facts, history.secretRoutes);
    history.note(facts);
    return redacted;
  };
}

function urlCleaner(config) {
  const remove = secretRemover(config);
  return (target) => remove(makeFacts({ target })).target;
}

const cleanUrl = urlCleaner(config);
const removeSecrets = secretRemover(config);
const check = (...property) => fc.assert(fc.property(...property), { seed: 11, numRuns: 500 });

function cleaned(fields, entries = []) {
  const facts = makeFacts(fields);
  for (const { kind = "log", ...entry } of entries) new EntryRecorder({ kind }).add(facts, entry, 0);
  return removeSecrets(facts);
}
const cleanLine = (message, fields) => cleaned(fields, [{ name: "info", message }]).entries[0].message;

function cleanBody(request_body, { flags = [], type = "", secrets = [] } = {}) {
  const empty = { response_headers: {}, parameters: {}, response_body: "" };
  const payload = { ...empty, request_headers: { "content-type": type }, request_body, flags };
  return cleaned({ payload, secrets }).payload.request_body;
}

describe("URLs", () => {
  test.each([
    "/reset?token=«abc»",
    "/a?q=a%20b+c&access_token=«x%2Fy»&&z=%zz&password=«p»",
    "/a?apiKey=«1»&API_KEY=«2»&api-key=«3»&client_secret=«4»&pwd=«5»&sig=«6»&X-Amz-Signature=«7»&auth=«8»",
    "/a?user[password]=«x»&user%5Bpassword%5D=«a%26b»&%74oken=«y»&user[name]=bob",
    "/a?next=%2Freset%3Ftoken%3D«abc»%26lang%3Den&b=1",
    "/a?next=%252Freset%253Ftoken%253D«abc»&raw=/reset?token=«abc»",
    "/a?variables=%7B%22password%22%3A%22«x»%22%2C%22a%22%3A1%7D",
    "/cart;jsessionid=«12AB»/items?a=1",
    "https://«user:pw»@example.com/a#access_token=«abc»&state=1",
    "/callback?code=«4%2F0AbCdEfGhIjKlMnOpQr»&key=«AIzaSyA1234567890abcdef»",
    "/a?author=a&keyword=b&passenger=c&invite=d&gclid=e&monkey=f&design=g&shipping=h&compass=i&secretary=j",
    "/a?code=SUMMER&key=price&token_type=bearer&max_tokens=5&token=&token",
    "/token/refresh/auth:login?q=password:reset&email=«a@example.com»",
  ])("%s", (marked) => {
    expect(cleanUrl(sent(marked))).toBe(masked(marked));
    const facts = cleaned({ target: sent(marked), headers: { referer: sent(marked) } });
    expect([facts.target, headerOf(facts, "referer")]).toEqual([masked(marked), masked(marked)]);
  });

  test("names can be added and spared", () => {
    const clean = urlCleaner(loadConfig({ secrets: { names: ["iban", /^x-/], spare: ["page_token"] } }));
    const marked = "/?user[IBAN]=«1»&x-a=«2»&taliban=3&pageToken=4&token=«5»";
    expect(clean(sent(marked))).toBe(masked(marked));
  });

  test("any value of a secret parameter goes, and its neighbours stay", () => {
    check(
      fc.string({ unit: "grapheme", minLength: 1 }),
      fc.stringMatching(/^[a-z0-9+]*$/),
      (secret, other) => {
        const target = `/p?a=${other}&token=x${encodeURIComponent(secret)}&b=${other}`;
        expect(cleanUrl(target)).toBe(`/p?a=${other}&token=[REDACTED]&b=${other}`);
      },
    );
  });

  test("a route's secret goes from the path, and from the referrer of later requests", () => {
    const facts = cleaned({
      target: "/reset/e/7",
      route: "/reset/:token/:id",
      params: { token: "e", id: "7" },
    });
    expect(facts.target).toBe("/reset/[REDACTED]/7");
    expect({ ...facts.params }).toEqual({ token: "[REDACTED]", id: "7" });
    const next = cleaned({ target: "/app.css", headers: { referer: "https://shop.test/reset/e/7?a=1" } });
    expect(headerOf(next, "referer")).toBe("https://shop.test/reset/[REDACTED]/7?a=1");
  });

  test.each([
    "/verify/:token",
    "/verify{/:token}",
    "/verify/{token}",
    "/verify/[token]",
    "/verify/[...token]",
  ])("the secret of %s goes without parameters too, and where a middleware has answered", (route) => {
    const remove = secretRemover(config);
    const requests = [
      { target: "/verify/abc123?a=1", route },
      { target: "/verify/abc123?a=1" },
      {
        target: "/verify/help",
        route: "/verify/help",
        headers: { referer: "https://shop.test/verify/abc123" },
      },
    ]
      .map(makeFacts)
      .map(remove);
    expect(requests.map(({ target }) => target)).toEqual([
      "/verify/[REDACTED]?a=1",
      "/verify/[REDACTED]?a=1",
      "/verify/help",
    ]);
    expect(headerOf(requests[2], "referer")).toBe("https://shop.test/verify/[REDACTED]");
  });
});

describe("names in text", () => {
  test.each([
    'login {"user":"bob","password":"«a \\" b»","n":1}',
    "{ password: '«a b»', apiKey: `«it's»`, author: 'me' }",
    "password=«hunter2» user=bob",
    "password: «hunter2», next",
    "Authorization: «Basic dXNlcjpwYXNz»",
    "cookie: «a=1; b=2»\nhost: x",
    "Map(1) { 'token' => '«abc»' }",
    'GET /reset?token=«abc»&a=1 200 "curl"',
    '{"body":"{\\"password\\":\\"«x»\\"}"}',
    "connecting to postgres://«app:pw»@db/shop",
    "sent Bearer «abc.DEF-123456» and «eyJhbGciOiJIUzI1.eyJzdWIiOjF9.c2ln»",
    '<password>«x y»</password><input name="_csrf" value="«abc»">',
    '{"password":"«cut in the mid»',
    `Unexpected token 'x', ..."«sword": xhunter2}»" is not valid JSON`,
    "TokenExpiredError: jwt expired\n    at check (/app/auth.js:12:3)\n    at /app/token.js:1:2",
    'http://auth:8080/ {"password":null,"token":"[Redacted]","secret":false} Bearer tokens expire',
  ])("%s", (marked) => expect(cleanLine(sent(marked))).toBe(masked(marked)));

  test("JSON stays JSON whatever the secret's type", () => {
    check(fc.jsonValue(), (value) => {
      const line = cleanLine(JSON.stringify({ a: 1, password: [value], pin: 1234, z: 2 }));
      expect(JSON.parse(line)).toEqual({ a: 1, password: "[REDACTED]", pin: "[REDACTED]", z: 2 });
    });
  });

  test.each([
    ["application/x-www-form-urlencoded", "a=1&user%5Bpassword%5D=«my pass»&b=2"],
    [
      "multipart/form-data",
      '--b\r\nContent-Disposition: form-data; name="password"\r\n\r\n«x\r\n--y»\r\n--b--',
    ],
    ["multipart/form-data", '--b\r\nContent-Disposition: form-data; name="pwd"\r\nA: b\r\n\r\n«cut sh»'],
  ])("a body of %s", (type, marked) => expect(cleanBody(sent(marked), { type })).toBe(masked(marked)));

  test("fingerprints and hosts stay as they are", () => {
    const entries = [
      { kind: "query", name: "SELECT ? FROM a, b WHERE a.token = b.token" },
      { kind: "call", name: "token-service:443" },
    ];
    expect(cleaned({}, entries).entries).toMatchObject(entries);
  });

  test("a value under a secret name goes from the request's other texts too", () => {
    const headers = {
      authorization: `Basic ${btoa("bob:open-sesame")}`,
      cookie: "lang=english; sid=s-123456",
    };
    const marked = "«tok-123456» «open-sesame» «s-123456» english";
    expect(cleanLine(sent(marked), { target: "/?token=tok-123456", headers })).toBe(masked(marked));
  });

  test("the app's objects are not changed, and a client cannot blank its own headers", () => {
    const headers = Object.freeze({ referer: "/?token=203.0.113.9", "x-forwarded-for": "203.0.113.9" });
    const given = Object.assign(makeFacts(), { headers, tags: Object.freeze({ token: "abc" }) });
    const facts = removeSecrets(given);
    expect(facts.headers).toMatchObject({ referer: "/?token=[REDACTED]", "x-forwarded-for": "203.0.113.9" });
    expect({ ...facts.tags }).toEqual({ token: "[REDACTED]" });
  });
});

describe("redacted values", () => {
  const secret = fc
    .string({ unit: fc.constantFrom(..."abXY09 +%&/\\\"'\né😀<"), minLength: 1 })
    .map((s) => `k${s}k`);
  const jsonEscaped = (text) => JSON.stringify(text).slice(1, -1);
  const spellings = {
    raw: (text) => text,
    url: encodeURIComponent,
    lowerCaseUrl: (text) => encodeURIComponent(text).replace(/%../g, (hex) => hex.toLowerCase()),
    form: (text) => String(new URLSearchParams({ "": text })).slice(1),
    twiceUrl: (text) => encodeURIComponent(encodeURIComponent(text)),
    json: jsonEscaped,
    asciiJson: (text) =>
      text.replace(/\W/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
    jsonInUrl: (text) => encodeURIComponent(jsonEscaped(text)),
  };

  test.each(Object.entries(spellings))("go when spelled as %s", (_name, spell) => {
    check(secret, (value) => {
      expect(cleanLine(`( ${spell(value)} )`, { secrets: [value] })).toBe("( [REDACTED] )");
    });
  });

  test.each(Object.entries(spellings))("go when spelled as %s and cut anywhere", (_name, spell) => {
    const value = 'sec ret/"é\\-0123456789-0123456789-0123456789';
    for (let length = 3; length <= spell(value).length; length++) {
      const stump = `( ${spell(value).slice(0, length)}`;
      expect(cleanLine(`${stump}…`, { secrets: [value] }), stump).not.toContain("sec");
      expect(cleanBody(stump, { flags: ["request_truncated"], secrets: [value] }), stump).not.toContain(
        "sec",
      );
    }
  });

  test("go from binary bodies and from every header", () => {
    const around = (text) =>
      Buffer.concat([Buffer.of(0, 255), Buffer.from(text), Buffer.of(254)]).toString("base64");
    expect(cleanBody(around("sé"), { flags: ["request_base64"], secrets: ["sé"] })).toBe(
      around("[REDACTED]"),
    );
    expect(cleaned({ headers: { "user-agent": "app/xyz" }, secrets: ["xyz"] }).headers).toMatchObject({
      "user-agent": "app/[REDACTED]",
    });
  });

  test("one that is part of a secret name does not unmask that name's value", () => {
    expect(cleanLine("password=abc", { secrets: ["pass"] })).toBe("[REDACTED]word=[REDACTED]");
  });
});

// At this size, work that grew with the square of the length would never finish.
test.each(["a", "token=", '"token":[', "%25", "\\", "://", 'name="pwd"', "eyJ-", "token: '", "?key=", " "])(
  "a megabyte of %j is cleaned",
  (unit) => {
    const secrets = [`${"a".repeat(5000)}b`];
    expect(cleanLine(`pin=1 ${unit.repeat(2 ** 20 / unit.length)}`, { secrets })).toMatch(
      /^pin=\[REDACTED\]/,
    );
  },
);
