// Answers about visits, kept for reuse. Clients fill it; an awaited visit or a reset removes what it has changed.
import { clock } from "../config/clock";

/** The resources that an answer is about, or that have changed. What is left out means all. */
export interface Resources {
  type?: string | undefined;
  ids?: readonly string[] | undefined;
}

interface Answer extends Resources {
  askedAt: number;
  rows: Promise<unknown>;
}

const MAX_ANSWERS = 1000;

// A global, so that a second copy of this package (in an app's bundle, say) shares it.
const ANSWERS = Symbol.for("reqhouse.visit-answers.1");
const holder = globalThis as { [ANSWERS]?: Map<string, Answer> };
holder[ANSWERS] ??= new Map();
const answers = holder[ANSWERS];

/** Each caller gets a copy of its own. */
export async function cachedAnswer<Rows>(
  key: string,
  about: Resources,
  maxAgeMs: number,
  ask: () => Promise<Rows>,
): Promise<Rows> {
  let answer = answers.get(key);
  answers.delete(key);
  if (!answer || clock.monotonic() - answer.askedAt >= maxAgeMs) {
    answer = { ...about, askedAt: clock.monotonic(), rows: ask() };
    answer.rows.catch(() => answers.delete(key));
  }
  answers.set(key, answer);
  const [leastRecent = key] = answers.keys();
  if (answers.size > MAX_ANSWERS) answers.delete(leastRecent);
  return structuredClone((await answer.rows) as Rows);
}

export function forgetAnswers(changed: Resources): void {
  for (const [key, { type, ids }] of answers) {
    const sharesType = !type || type === changed.type;
    const sharesId = !ids || (changed.ids?.some((id) => ids.includes(id)) ?? true);
    if (sharesType && sharesId) answers.delete(key);
  }
}
