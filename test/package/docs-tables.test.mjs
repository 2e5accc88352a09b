// The manual's reference tables name all of the pinned public surface.
import { expect, test } from "vitest";
import { textOf } from "./manual.mjs";

const surface = textOf("test/compatibility/surface.txt");
const pinned = (pattern) => [...new Set([...surface.matchAll(pattern)].map(([, name]) => name))];
const codeIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code);

/** The first table under a heading. A row's `names` are the code in its first cell, without arguments or values. */
function tableOf(file, heading) {
  const [, section] = textOf(file).split(`# ${heading}\n`);
  const lines = /(?:^\|.*\n)+/m.exec(section)[0].trim().split("\n").slice(2);
  return lines.map((line) => {
    const [, first, ...rest] = line.split("|");
    return {
      names: codeIn(first).map((code) => /^[\w.]+/.exec(code)[0]),
      words: codeIn(rest.join()).flatMap((code) => code.split(/\W+/)),
    };
  });
}
const namesIn = (file, heading) => tableOf(file, heading).flatMap(({ names }) => names);

test("every config key is in the table of keys", () => {
  const rows = tableOf("docs/configuration.md", "Keys");
  // A section is listed through its keys, and the keys of a list's items stand in the list's row.
  const isListed = (key) => {
    const [path, itemKey] = key.split("[].");
    return rows.some(({ names, words }) =>
      itemKey
        ? names.includes(path) && words.includes(itemKey)
        : names.some((name) => name === path || name.startsWith(`${path}.`)),
    );
  };
  const keys = pinned(/^config (.+)/gm);
  expect(keys.length).toBeGreaterThan(100);
  expect(keys.filter((key) => !isListed(key))).toEqual([]);
});

test.each([
  ["docs/api.md", "Exports", /^export (.+)/gm],
  ["docs/cli.md", "Command line", /^command (\w+)/gm],
  ["docs/schema.md", "requests", /^view requests\.(\w+)/gm],
])("the table in %s under %j lists exactly what is pinned", (file, heading, pattern) => {
  expect(namesIn(file, heading).sort()).toEqual(pinned(pattern).sort());
});

test("every variable is in the table of variables", () => {
  const names = namesIn("docs/configuration.md", "Environment variables");
  expect(names.filter((name) => name.startsWith("REQHOUSE_")).sort()).toEqual(pinned(/^variable (.+)/gm));
});

test("the README installs the tarball that npm pack makes", () => {
  const { name, version } = JSON.parse(textOf("package.json"));
  expect(textOf("README.md")).toContain(`npm install /path/to/${name}-${version}.tgz`);
});
