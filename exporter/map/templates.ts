// Route templates, as far as all routers write them alike.
import { memoize } from "../runtime/memo";

const CACHED_TEMPLATES = 2000;
/** `*`, `**`, `*rest`, `{*rest}`, `{rest*}`, `:rest*`, `:rest(.*)*`, `:rest{.+}`, `(.*)`, `[...rest]` and `[[...rest]]`. */
const REST = /^\{?\*|\*\}?\)?$|\.[*+][)}]?[*+?]?$|^\[{1,2}\.{3}/;
const PARAMETER = /[:*{[(]/;
/** A regular expression that takes any path, such as /.*\/ or /^\/(.*)$/. */
const ANY_PATH = /^\/\^?(?:\\\/)?\(?\.[*+]\)?\$?\/[a-z]*$/;
const RANK = { literal: "2", parameter: "1", rest: "0" };

export interface Template {
  /** A literal, or undefined for a parameter. */
  segments: (string | undefined)[];
  /** It ends in a wildcard, which takes any further segments. */
  takesRest: boolean;
  /** Of two templates that fit a path, routers prefer the one whose rank sorts last. */
  rank: string;
}

export function segmentsOf(path: string): string[] {
  return path.split("/").filter(Boolean);
}

export const parseTemplate = memoize((template): Template => {
  const parts = ANY_PATH.test(template) ? ["*"] : segmentsOf(template.replaceAll("{/", "/{"));
  const takesRest = REST.test(parts.at(-1) ?? "");
  const segments = parts
    .slice(0, takesRest ? -1 : undefined)
    .map((part) => (PARAMETER.test(part) ? undefined : part));
  const ranks = segments.map((literal) => (literal === undefined ? RANK.parameter : RANK.literal));
  return { segments, takesRest, rank: ranks.join("") + (takesRest ? RANK.rest : RANK.literal) };
}, CACHED_TEMPLATES);

/** It takes every path, and so says nothing about a request. */
export function isCatchAll(template: string): boolean {
  const { segments, takesRest } = parseTemplate(template);
  return takesRest && segments.length === 0;
}

/** The template that a router would most likely choose for the path. */
export function bestFit(templates: Iterable<string>, path: string): string | undefined {
  const given = segmentsOf(path);
  let best = { template: undefined as string | undefined, rank: "" };
  for (const template of templates) {
    const { segments, takesRest, rank } = parseTemplate(template);
    if (takesRest ? given.length < segments.length : given.length !== segments.length) continue;
    if (rank > best.rank && segments.every((literal, at) => (literal ?? given[at]) === given[at]))
      best = { template, rank };
  }
  return best.template;
}
