import type { Child } from "hono/jsx";
import { UsageError } from "../../../config/errors";
import { suggest } from "../../../config/suggest";
import type { RequestFilter } from "../../../queries/requests/request-filter";
import { counted } from "../format";
import { Card, Facts, Notice } from "../parts/blocks";
import { SearchBox } from "../parts/forms";
import type { Page } from "../parts/layout";
import { RequestTable } from "../parts/request-table";
import { Pager } from "../parts/table";
import { parseSearch, SEARCH_KEYS } from "../search";
import { FIRST_PAGE, type View } from "../view";
import { NoRequests } from "./overview";

/** A request is dated by its start and stored after its end, so a new one may be older than the page. */
const LIVE_LOOKBACK_MS = 5 * 60_000;
/** The cursors of earlier pages stay in the URL, for the way back. */
const KEPT_CURSORS = 20;

function filterOf(view: View): RequestFilter {
  return { ...view.scope, ...parseSearch(view.get("q") ?? "").filter };
}

/** The requests that fit the search and started at `after` or later. The browser watches this number grow. */
export function countLive(view: View, after = view.wholeNumber("after", 1)): Promise<number> {
  return view.source.count({ ...filterOf(view), from: after });
}

async function liveNotice(view: View): Promise<Child> {
  if (view.get("to")) return undefined;
  const after = Math.max(view.scope.from, view.scope.to - LIVE_LOOKBACK_MS, 1);
  const url = view.href("/live", { q: view.get("q"), after });
  return (
    <div class="live" role="status" data-url={url} data-known={await countLive(view, after)}>
      <a class="button primary" href={view.here(FIRST_PAGE)} hidden>
        New requests
      </a>
    </div>
  );
}

async function results(view: View): Promise<Child> {
  const { page, pageSize } = view;
  const filter = filterOf(view);
  const order = {
    sort: view.choice("sort", ["time", "duration", "status", "queries"]),
    order: view.choice("order", ["desc", "asc"]),
  };
  const cursors = view.all("cursor") ?? [];
  if (page > 1 && cursors.length === 0)
    throw new UsageError('"page" needs the "cursor" that the Next link adds');
  const [{ rows, next }, total, live] = await Promise.all([
    view.source.find({ ...filter, ...order, limit: pageSize, cursor: cursors.at(-1) }),
    view.source.count(filter),
    liveNotice(view),
    view.loadQueryGaps(),
  ]);
  const canGoBack = page === 2 || (page > 2 && cursors.length > 1);
  return (
    <>
      {parseSearch(view.get("q") ?? "").unknownKeys.map((key) => (
        <Notice>
          “{key}:” is not a search key, so it was searched as text. {suggest(key, [...SEARCH_KEYS.keys()])}
        </Notice>
      ))}
      {live}
      <Card>
        {rows.length === 0 && <NoRequests />}
        {rows.length > 0 && (
          <>
            <RequestTable label="requests" rows={rows} order={order} />
            <Pager
              shown={rows.length}
              total={counted(total, "request")}
              previous={canGoBack ? view.here({ page: page - 1, cursor: cursors.slice(0, -1) }) : undefined}
              next={next && view.here({ page: page + 1, cursor: [...cursors, next].slice(-KEPT_CURSORS) })}
            />
          </>
        )}
      </Card>
    </>
  );
}

function SearchHelp() {
  const examples = [...SEARCH_KEYS].map(([key, { examples }]): [string, string] => [
    `${key}:`,
    examples.join(", "),
  ]);
  return (
    <details class="popover">
      <summary class="button">Syntax</summary>
      <div class="popover-body">
        <p>
          Plain text is looked for in the path, query, user, address, agent and tags. A request must fit every
          key. A repeated key means any of its values, so write a range as status:400-499. Put a value with
          spaces in double quotes.
        </p>
        <Facts facts={examples} isCode />
      </div>
    </details>
  );
}

export async function requestsPage(view: View): Promise<Page> {
  const page = (content: Child): Page => ({
    title: "Requests",
    body: (
      <>
        <div class="toolbar">
          <SearchBox
            label="Search requests"
            placeholder="Text, or terms like status:5xx duration:>500 user:7"
          />
          <SearchHelp />
        </div>
        {content}
      </>
    ),
  });
  try {
    return page(await results(view));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    // The search stays in its box, to be corrected.
    const notice = (
      <Notice tone="bad">
        {error.message}. <a href={view.base + view.path}>Start afresh</a>
      </Notice>
    );
    return { ...page(notice), status: 400 };
  }
}
