import type { IncomingHttpHeaders } from "node:http";
import { routeOfEndpoint } from "../../config/route-selector";
import type { Config } from "../../config/schema";
import type { RequestSummary } from "../../config/sections/mapping";
import type { Correction, StoredRow } from "../../schema/store/correct";
import { exclusively } from "../../schema/store/lock";
import type { Store } from "../../schema/store/store";
import { sweep } from "../../schema/store/sweep";
import { ignoreTest } from "../map/ignore";
import { keepsCookie } from "../map/visitor";
import { redactStored } from "./redact-stored";
import { type RewriteCounts, type RunOptions, rewriteRequests } from "./rewrite";

const COLUMNS = ["method", "path", "query", "endpoint", "routed", "status", "cookies"] as const;

type Row = Pick<StoredRow, (typeof COLUMNS)[number]>;

/** Headers are not stored, so a function that looks at them cannot say what it would have done, and has no say. */
function storedIgnoreTest(rules: Config["ignore"]): (request: Omit<RequestSummary, "headers">) => boolean {
  let hasReadHeaders = false;
  const noting =
    <Answer>(answer: Answer): (() => Answer) =>
    () => {
      hasReadHeaders = true;
      return answer;
    };
  const traps = {
    get: noting(undefined),
    has: noting(false),
    ownKeys: noting([]),
    getOwnPropertyDescriptor: noting(undefined),
  };
  const headers = new Proxy<IncomingHttpHeaders>({}, traps);
  const tests = rules.map((rule) => ignoreTest([rule]));
  return (request) =>
    tests.some((test) => {
      hasReadHeaders = false;
      return test({ ...request, headers }) && !hasReadHeaders;
    });
}

function pruner(config: Config, keep: RegExp[]): (row: Row) => Correction {
  const isIgnored = storedIgnoreTest(config.ignore);
  const isSpared = storedIgnoreTest(keep);
  const isKeptCookie = (name: string): boolean =>
    keepsCookie(config, name) || keep.some((pattern) => pattern.test(name));
  return ({ method, path, query, endpoint, routed, status, cookies }) => {
    const request = { method, path, query, status, route: routed ? routeOfEndpoint(endpoint) : "" };
    if (isSpared(request)) return undefined;
    if (isIgnored(request)) return "remove";
    const stored = Object.entries(cookies);
    const kept = stored.filter(([name]) => isKeptCookie(name));
    return kept.length === stored.length ? undefined : { cookies: Object.fromEntries(kept) };
  };
}

/** Removes the secrets, requests and cookies that today's config would not keep. Events and visits stay, as on an ignored path. */
export async function prune(
  keep: RegExp[],
  config: Config,
  store: Store,
  condition: string,
  run: RunOptions,
): Promise<RewriteCounts & { redacted: number }> {
  // First, because the ignore rules see a live request without its secrets too.
  const redacted = await redactStored(config, store, condition, run);
  const counts = await rewriteRequests(
    store,
    { condition, columns: COLUMNS, decide: pruner(config, keep) },
    run,
  );
  // Also when nothing changed now: an earlier run may have been stopped before this step.
  if (!run.isDryRun) await exclusively(store, () => sweep(store, condition));
  return { ...counts, redacted };
}
