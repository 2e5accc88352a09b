import type { Config } from "../../config/schema";
import { percentDecode } from "../runtime/text";

type LabelRule = Config["labels"][number];

export interface LabelMatch {
  rule: LabelRule;
  /** A group that took no part in the match is `""`, so positions hold. */
  captures: string[];
}

export function findLabel(
  rules: readonly LabelRule[],
  method: string,
  target: string,
): LabelMatch | undefined {
  for (const rule of rules) {
    if (rule.method !== undefined && rule.method !== method) continue;
    const match = rule.match.exec(target);
    if (match) return { rule, captures: match.slice(1).map((capture = "") => percentDecode(capture)) };
  }
  return undefined;
}
