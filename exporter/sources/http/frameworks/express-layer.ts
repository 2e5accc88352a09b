// The templates of Express's layers, which most versions compile and then forget.
import type { Params } from "./route";

type Path = string | RegExp;

/** Since router 2.3 `match` returns this; before, it returns true and leaves the same on the layer. */
export interface Matched {
  path?: string | undefined;
  params?: Params | undefined;
}

export interface Layer extends Matched {
  route?: { path: unknown; methods?: Record<string, boolean> } | undefined;
  /** A mounted router has a `stack`. */
  handle?: { stack?: unknown };
  /** Router 2.3 and later. */
  rawPath?: unknown;
  /** Express 4. */
  regexp?: RegExp;
  keys?: { name: string | number }[];
  match(path: string): Matched | boolean;
}

type LayerClass = new (path: Path, options: { end: boolean }, handler: () => void) => Layer;

const mountPaths = new WeakMap<Layer, unknown>();
const alternatives = new WeakMap<Layer, { path: Path; layer: Layer }[]>();

/** `firstArgument` is that of `use`, which is a path unless it is a handler or a list of them. */
export function rememberMount(layer: Layer, firstArgument: unknown): void {
  if (typeof [firstArgument].flat(Number.POSITIVE_INFINITY)[0] !== "function") {
    mountPaths.set(layer, firstArgument);
  }
}

/** The template by which the layer matched `path`; undefined where it cannot be known. */
export function templateOf(layer: Layer, path: string): string | undefined {
  const declared = layer.route?.path ?? mountPaths.get(layer) ?? layer.rawPath ?? decompile(layer);
  if (!Array.isArray(declared)) return declared === undefined ? undefined : String(declared);
  let choices = alternatives.get(layer);
  if (!choices) {
    const Class = layer.constructor as LayerClass;
    const options = { end: layer.route !== undefined };
    choices = declared
      .flat(Number.POSITIVE_INFINITY)
      .map((choice: Path) => ({ path: choice, layer: new Class(choice, options, () => undefined) }));
    alternatives.set(layer, choices);
  }
  return choices.find((choice) => choice.layer.match(path))?.path.toString();
}

/** In a bundle nobody saw `use` being called, but a plain Express 4 mount can be read back from its RegExp. */
function decompile({ regexp, keys = [] }: Layer): string | undefined {
  const body = /^\^(.*)\\\/\?\(\?=\\\/\|\$\)$/.exec(regexp?.source ?? "")?.[1];
  let index = 0;
  const template = body
    ?.replace(/\(\?:(?:\\\/)?\(\[\^\\?\/\]\+\?\)\)/g, (group) => {
      return `${group.startsWith("(?:\\/") ? "/" : ""}:${keys[index++]?.name}`;
    })
    .replace(/\\([/.-])/g, "$1");
  return template !== undefined && /^[\w/:.~@%-]*$/.test(template) ? template : undefined;
}
