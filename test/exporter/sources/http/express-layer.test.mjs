import express from "express4";
import fc from "fast-check";
import { expect, test } from "vitest";
import { templateOf } from "../../../../dist/exporter/sources/http/frameworks/express-layer.js";

const mountLayer = (path) => express.Router().use(path, () => {}).stack[0];

test("a plain Express 4 mount is read back from its RegExp", () => {
  const segment = fc.oneof(fc.stringMatching(/^[a-z0-9_.-]{1,8}$/), fc.stringMatching(/^:[a-z]{1,8}$/));
  const path = fc.array(segment, { minLength: 1, maxLength: 5 }).map((segments) => `/${segments.join("/")}`);
  fc.assert(
    fc.property(path, (declared) => {
      expect(templateOf(mountLayer(declared), "")).toBe(declared);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test.each([[/^\/v\d+/], ["/files/*"], ["/:id(\\d+)"], ["/:lang?"], [["/a", "/b"]]])(
  "the mount %s is not guessed",
  (declared) => {
    expect(templateOf(mountLayer(declared), "")).toBeUndefined();
  },
);
