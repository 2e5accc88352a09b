// There are too many ways to escape a value to search for each, so the text is unescaped instead, layer by layer.
import type { Range } from "./ranges";

/** Enough for a URL inside a URL inside a JSON string. */
const MAX_LAYERS = 3;

const ESCAPE =
  /%[\da-f]{2}|\\(?:u[\da-f]{4}|x[\da-f]{2}|["'\\/bfnrt])|&(?:amp|lt|gt|quot|#x?[\da-f]{2,4});/gi;
const NAMED: Record<string, string> = {
  "\\b": "\b",
  "\\f": "\f",
  "\\n": "\n",
  "\\r": "\r",
  "\\t": "\t",
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
  "&quot;": '"',
};

/** Always one character; for a percent escape, one that stands for a byte. */
function characterOf(sequence: string): string {
  if (sequence[0] === "%") return String.fromCharCode(Number.parseInt(sequence.slice(1), 16));
  const named = NAMED[sequence];
  if (named) return named;
  if (sequence.length === 2) return sequence.charAt(1);
  const radix = /^&#\d/.test(sequence) ? 10 : 16;
  return String.fromCharCode(Number.parseInt(sequence.replace(/^(?:\\.|&#x?)/i, ""), radix));
}

function unescapeOnce(text: string): string {
  return text.replace(ESCAPE, characterOf);
}

/** The text, then what each round of unescaping makes of it. */
export function layersOf(text: string): string[] {
  const layers = [text];
  for (let layer = text; layers.length <= MAX_LAYERS && /[%\\&]/.test(layer); layers.push(layer)) {
    const inner = unescapeOnce(layer);
    if (inner.length === layer.length) break;
    layer = inner;
  }
  return layers;
}

/** Takes ranges of the unescaped text back to the text. */
function toOuterRanges(text: string, ranges: Range[]): Range[] {
  const positions = new Uint32Array(text.length + 1);
  let inner = 0;
  let outer = 0;
  for (const { index, 0: sequence } of text.matchAll(ESCAPE)) {
    while (outer <= index) positions[inner++] = outer++;
    outer = index + sequence.length;
  }
  while (outer <= text.length) positions[inner++] = outer++;
  return ranges.map(({ start, end }) => ({
    start: positions[start] ?? 0,
    end: positions[end] ?? text.length,
  }));
}

/** What `find` finds in any layer, as ranges of the text itself. It is also given what the layers inside hold. */
export function findInLayers(text: string, find: (layer: string, inside: Range[]) => Range[]): Range[] {
  return layersOf(text).reduceRight<Range[]>(
    (inner, layer) => find(layer, inner.length === 0 ? inner : toOuterRanges(layer, inner)),
    [],
  );
}
