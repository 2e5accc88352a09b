// Names for requests without a route: the path, with a parameter for each id and each position that takes many values.
import { collapseIds, OTHER_ENDPOINT, UNMATCHED_ENDPOINT } from "./endpoint";

const MAX_NAMES = 500;
const MAX_LENGTH = 200;
const LONGEST_READ = 1000;
/** A position may take this share of the names that are left, so that no one position uses them up. */
const SHARE_OF_A_POSITION = 0.1;
const FEWEST_VALUES = 10;
const PARAMETER = /^:(?:id(?:\.\w+)?|slug|file)$/;
const FILE = /\.[a-z][a-z0-9]{0,4}$/i;
/** Four words or more, a number among words, or text that had to be escaped. Code seldom names a path so. */
const TITLE = /(?:[-_][^-_]+){3}|[-_]\d|\d[-_]|%/;

type Kind = "word" | "title" | "file";

function kindOf(segment: string): Kind {
  if (FILE.test(segment)) return "file";
  return TITLE.test(segment) ? "title" : "word";
}

/** Each depth and kind counts apart, so that a site's articles and files leave room for the pages beside them. */
function positionOf(segments: string[], at: number, kind: Kind): string {
  return `${segments.length} ${kind} ${segments.slice(0, at).join("/")}`;
}

function isLiteral(segment: string): boolean {
  return segment !== "" && !PARAMETER.test(segment);
}

export class PathNames {
  readonly #names = new Set<string>();
  /** The values that each position has in those names. */
  readonly #values = new Map<string, Set<string>>();

  /** It changes nothing: a name is only taken by `add`. */
  nameOf(path: string, status: number): string {
    // A path from a log can hold a space, which must not read as the start of an operation.
    const plain = collapseIds(path.replaceAll(" (", "%20("));
    if (this.#names.has(plain)) return plain;
    const name = plain.length > LONGEST_READ ? plain : this.#withParameters(plain);
    if (this.#names.has(name)) return name;
    // Scanners ask for thousands of paths that do not exist or are refused; they must not use up the names.
    if (status === 404) return UNMATCHED_ENDPOINT;
    const room = status >= 400 ? MAX_NAMES / 2 : MAX_NAMES;
    return this.#names.size >= room || name.length > MAX_LENGTH ? OTHER_ENDPOINT : name;
  }

  add(name: string): void {
    if (this.#names.has(name) || name === UNMATCHED_ENDPOINT || name === OTHER_ENDPOINT) return;
    this.#names.add(name);
    const segments = name.split("/");
    for (const [at, segment] of segments.entries()) {
      if (!isLiteral(segment)) continue;
      const position = positionOf(segments, at, kindOf(segment));
      this.#values.set(position, (this.#values.get(position) ?? new Set<string>()).add(segment));
    }
  }

  #withParameters(plain: string): string {
    const left = MAX_NAMES - this.#names.size;
    const mostValues = Math.max(FEWEST_VALUES, left * SHARE_OF_A_POSITION);
    const segments = plain.split("/");
    for (const [at, segment] of segments.entries()) {
      if (!isLiteral(segment)) continue;
      const kind = kindOf(segment);
      const values = this.#values.get(positionOf(segments, at, kind));
      if (!values || values.size < (kind === "title" ? FEWEST_VALUES : mostValues)) continue;
      // A word that came early may be a real one, as in /api/users/…, and keeps its place while names are plenty.
      const isKept = kind === "word" && values.has(segment) && left > MAX_NAMES / 2;
      if (!isKept) segments[at] = kind === "file" ? ":file" : ":slug";
    }
    return segments.join("/");
  }
}
