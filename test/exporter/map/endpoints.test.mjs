import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../../dist/config/load.js";
import { routeMatcher } from "../../../dist/config/route-selector.js";
import { makeFacts, mapperOf } from "../../support/seed.mjs";

function newMap(options) {
  const map = mapperOf(loadConfig(options));
  return (target, fields) => map(makeFacts({ target, ...fields }))?.request;
}

const word = (n) => [...String(n)].map((digit) => "ghijklmnop"[digit]).join("");
const namesOf = (map, count, pathOf, fields) =>
  new Set(Array.from({ length: count }, (_, n) => map(pathOf(word(n), n), fields).endpoint));

describe("without a route", () => {
  test.each([
    ["/users/42/posts/7", "/users/:id/posts/:id"],
    ["/o/3f2b8c1e-9d4a-4b6f-8e21-0a1b2c3d4e5f", "/o/:id"],
    ["/o/507f1f77bcf86cd799439011.json", "/o/:id.json"],
    ["/o/01ARZ3NDEKTSV4RRFFQ69G5FAV", "/o/:id"],
    ["/u/ann%40example.com", "/u/:id", "/u/[REDACTED]"],
    ["/v2/oauth2/top-10-tips-for-2026", "/v2/oauth2/top-10-tips-for-2026"],
    ["/report (old)", "/report%20(old)"],
  ])("%s is %s", (target, endpoint, path = target) => {
    expect(newMap()(target)).toMatchObject({ endpoint, routed: false, path });
  });

  test.each([
    [(slug) => `/blog/${slug}`, "/blog/:slug", 50],
    [(slug) => `/how-to-cook-${slug}`, "/:slug", 11],
    [(slug) => `/${slug}.html`, "/:file", 50],
    [(slug) => `/users/${slug}/posts`, "/users/:slug/posts", 50],
    [(slug, n) => `/u/${slug}/${word(n * 7)}`, "/u/:slug/:slug", 100],
    [(slug) => `/x/:${slug}`, "/x/:slug", 50],
  ])("a position with many values becomes a parameter: %s", (pathOf, template, mostNames) => {
    const map = newMap();
    const names = namesOf(map, 3000, pathOf);
    expect([[...names].at(-1), names.size <= mostNames]).toEqual([template, true]);
    for (const path of ["/health", "/blog", "/gateway/orders", "/api/v2/carts"])
      expect(map(path).endpoint).toBe(path);
  });

  test("a dozen such positions leave room for real endpoints", () => {
    const map = newMap();
    for (let section = 0; section < 12; section++) namesOf(map, 600, (slug) => `/s${word(section)}/${slug}`);
    expect([map("/health").endpoint, map("/users/1").endpoint]).toEqual(["/health", "/users/:id"]);
  });

  test("an API of 240 paths keeps them all, and a word that came early keeps its place", () => {
    const map = newMap();
    const pathOf = (_, n) => `/api/${word(n % 20)}/${word(Math.floor(n / 20))}`;
    expect([...namesOf(map, 240, pathOf)]).toEqual(Array.from({ length: 240 }, pathOf));

    const other = newMap();
    other("/api/users/list");
    namesOf(other, 100, (slug) => `/api/${slug}/list`);
    expect(other("/api/users/export").endpoint).toBe("/api/users/export");
  });

  test("scanners use up no names, whether they get 404 or are refused", () => {
    const map = newMap();
    const pathOf = (slug, n) => `/${word(n % 9)}/${word(n % 8)}/${word(n % 7)}/${slug}`;
    expect([...namesOf(map, 3000, pathOf, { status: 404 })]).toEqual(["(unmatched)"]);
    namesOf(map, 3000, pathOf, { status: 401 });
    expect(map("/health").endpoint).toBe("/health");
  });

  test("any paths give a bounded number of names, each of which fits its path", () => {
    const segment = fc.stringMatching(/^[g-k:.-]{0,4}$/);
    const paths = fc.array(fc.array(segment, { minLength: 1, maxLength: 6 }), {
      minLength: 2000,
      maxLength: 2000,
    });
    const property = fc.property(paths, (all) => {
      const map = newMap();
      const names = all.map((segments) => map(`/p/${segments.join("/")}`).endpoint);
      expect(new Set(names).size).toBeLessThanOrEqual(501);
      const misfits = names.filter(
        (name, at) =>
          name !== "(other)" &&
          !["", "p", ...all[at]].every((given, place) =>
            [given, ":slug", ":file"].includes(name.split("/")[place]),
          ),
      );
      expect(misfits).toEqual([]);
    });
    fc.assert(property, { seed: 3, numRuns: 3 });
  });
});

describe("a catch-all", () => {
  test.each([
    ...[
      "*",
      "/*",
      "/*splat",
      "/{*splat}",
      "{/*path}",
      "/**",
      "/**:rest",
      "/{any*}",
      "/:path*",
      "(.*)",
      "/(.*)",
    ],
    ...["/:slug(.*)*", "/:rest{.+}", "/[...slug]", "/[[...slug]]", "/.*/", "/^\\/(.*)$/"],
  ])("%s is no endpoint", (route) => {
    expect(newMap()("/users/1", { route })).toMatchObject({ endpoint: "/users/:id", routed: false });
  });

  test.each(["/", "/:slug", "/files/*", "/docs/[...slug]", "/[lang]/[...rest]", "/^\\/v\\d+/"])(
    "%s is an endpoint",
    (route) => expect(newMap()("/users/1", { route })).toMatchObject({ endpoint: route, routed: true }),
  );

  test("can still be ignored by its template or its endpoint, and hides no secret route", () => {
    for (const route of ["/*splat", "/a/:id"])
      expect(newMap({ ignore: [{ route }] })("/a/1", { route: "/*splat" })).toBeUndefined();
    const map = newMap();
    map("/reset/plain", { route: "/reset/:token", params: { token: "plain" } });
    expect(map("/reset/words", { route: "*", status: 204 }).path).toBe("/reset/[REDACTED]");
  });
});

describe("a request that was answered before its router saw it", () => {
  const PREFLIGHT = { method: "OPTIONS", headers: { "access-control-request-method": "GET" }, status: 204 };
  const map = newMap();
  for (const route of ["/[slug]", "/users/[id]", "/users/new", "/docs/[...path]", "/docs/[book]/index"])
    map("/seen", { route });

  test.each([
    ["/users/ann", { status: 401 }, "/users/[id]"],
    ["/users/ann/", { status: 307 }, "/users/[id]"],
    ["/users/ann", PREFLIGHT, "/users/[id]"],
    ["/users/new", { status: 429 }, "/users/new"],
    ["/docs/a/b/c", { status: 403 }, "/docs/[...path]"],
    ["/docs/a/index", { status: 403 }, "/docs/[book]/index"],
  ])("%s %j counts under %s", (target, fields, endpoint) => {
    expect(map(target, fields)).toMatchObject({ endpoint, routed: true });
  });

  test.each([
    ["/users/logo.png", { status: 200 }],
    ["/users/logo.png", { status: 304 }],
    ["/dashboard", { status: 401 }],
    ["/users/ann/more", { status: 401 }],
    [
      "/users/bob",
      { status: 401, identity: { service: "other", environment: "", release: "", hostname: "" } },
    ],
  ])("%s %j keeps its path", (target, fields) => {
    expect(map(target, fields)).toMatchObject({ endpoint: target, routed: false });
  });
});

test("an operation follows its route in the endpoint, and the route's rules apply to it", () => {
  const { endpoint } = newMap()("/graphql", { route: "/graphql", operation: "query Cart" });
  expect(endpoint).toBe("/graphql (query Cart)");
  const selects = (route) => routeMatcher({ route })("POST", endpoint);
  const rules = ["/graphql", "/graphql/*", endpoint, "/graphql (mutation *)", "/graph"];
  expect(rules.map(selects)).toEqual([true, true, true, false, false]);
});
