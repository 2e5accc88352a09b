import type { Config } from "../../config/schema";
import type { RequestFacts } from "./facts";

export const REDACTED = "[REDACTED]";

const SECRET_PARAMETER = /([?&;#][^=&#]*(?:token|secret|passw|api_?key|signature)[^=&#]*=)[^&#]*/gi;

/** Removes secrets from the facts in place. It runs before anything is derived from them or cut. */
export function secretRemover(_config: Config): (facts: RequestFacts) => void {
  const clean = (url: string): string => url.replace(SECRET_PARAMETER, `$1${REDACTED}`);
  return (facts) => {
    facts.target = clean(facts.target);
    const referer = facts.header("referer");
    // The headers are the app's own object.
    if (referer !== clean(referer)) facts.headers = { ...facts.headers, referer: clean(referer) };
  };
}
