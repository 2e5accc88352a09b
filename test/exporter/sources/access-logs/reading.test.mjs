import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readLines } from "../../../../dist/exporter/sources/access-logs/lines.js";
import { Occurrences } from "../../../../dist/exporter/sources/access-logs/occurrences.js";

async function linesOf(bytes, chunkSize) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkSize) chunks.push(bytes.subarray(at, at + chunkSize));
  return (await Readable.from(readLines(Readable.from(chunks))).toArray()).flat();
}

const utf16 = (text) => Buffer.from(text, "utf16le");
const ENCODINGS = [
  Buffer.from,
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\0\0\0\0\0\0\0\0\0${text}`),
  (text) => utf16(`\ufeff${text}`),
  (text) => utf16(`\ufeff${text}`).swap16(),
  (text) => utf16(text),
  (text) => gzipSync(utf16(`\ufeff${text}`)),
  (text) => Buffer.concat([gzipSync(text.slice(0, 2)), gzipSync(text.slice(2))]),
];

test("every encoding, line break and chunk size gives the same numbered lines", async () => {
  const texts = fc.array(fc.string({ unit: fc.constantFrom("a", " ", "é", "日", "😀") }));
  const choices = [
    fc.constantFrom(...ENCODINGS),
    fc.constantFrom("\n", "\r\n"),
    fc.integer({ min: 1, max: 40 }),
  ];
  const property = fc.asyncProperty(texts, ...choices, async (rest, encode, lineBreak, chunkSize) => {
    const lines = ["first", ...rest];
    const expected = lines
      .map((text, at) => ({ number: at + 1, text: text.trim(), isEnded: at < lines.length - 1 }))
      .filter(({ text }) => text !== "");
    expect(await linesOf(encode(lines.join(lineBreak)), chunkSize)).toEqual(expected);
  });
  await fc.assert(property, { seed: 5, numRuns: 200 });
});

test("Latin-1 and UTF-8 can share a line, and a CR alone can end one", async () => {
  const lines = await linesOf(Buffer.from("caf\xe9 caf\xc3\xa9 \x80\rnext\r", "latin1"), 100);
  expect(lines.map(({ text }) => text)).toEqual(["café café €", "next"]);
});

test("a line of 1 MiB is read, and one byte more is not", async () => {
  const lines = await linesOf(Buffer.from(`${"a".repeat(2 ** 20)}\n${"b".repeat(2 ** 20 + 1)}\nc`), 65_536);
  expect(lines.map(({ number, text }) => [number, text?.length])).toEqual([
    [1, 2 ** 20],
    [2, undefined],
    [3, 1],
  ]);
});

test("occurrences are exact in any order, however many tables have moved to disk", () => {
  const property = fc.property(fc.array(fc.nat(60), { maxLength: 150, size: "max" }), (lines) => {
    const occurrences = new Occurrences(8);
    const counted = lines.map((line) => occurrences.add(line * 2 ** 40 + (line % 3), line >> 2));
    occurrences.close();
    expect(counted).toEqual(
      lines.map((line, at) => lines.slice(0, at).filter((other) => other === line).length),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 30 });
});
