import type { Row } from "../../../queries/reader";
import { moment, NONE, number } from "../format";
import { Card, NoneInRange, Stat, Stats } from "../parts/blocks";
import { ExceptionCard } from "../parts/exception";
import type { Page } from "../parts/layout";
import { listings, mainColumn } from "../parts/listing";
import { PagedTable, ROW_LIMIT } from "../parts/table";
import type { Step } from "../parts/waterfall";
import { recorderLook } from "../recorder-kinds";
import type { View } from "../view";
import { ENDPOINT_COLUMN } from "./recorders";

export async function exceptionsPage(view: View): Promise<Page> {
  const group = mainColumn("exception", ({ exception, message }) => (
    <div class="entry">
      <a href={view.href("/exceptions/one", { name: String(exception) })}>{String(exception)}</a>
      <span class="muted clamped">{String(message)}</span>
    </div>
  ));
  const body = await listings(view, {
    all: {
      title: "Exceptions",
      what: "exceptions",
      query: "exceptions",
      searchBy: "search",
      columns: [group, "count", "unhandled", "crashes", "first_seen", "last_seen", "example_request_ids"],
      hint: "Errors that a handler throws, or passes to error middleware, are grouped here.",
    },
  });
  return { title: "Exceptions", body };
}

export async function exceptionPage(view: View): Promise<Page> {
  const name = view.required("name");
  const [[group], occurrences] = await Promise.all([
    view.rows<{ count: number; first_seen: string; last_seen: string }>("entry-groups", {
      kind: "exception",
      name,
    }),
    view.rows<Step & Row>("entries", { kind: "exception", name, limit: ROW_LIMIT }),
  ]);
  const page = { title: name, parent: recorderLook("exception") };
  const [latest] = occurrences;
  if (!group || !latest)
    return {
      ...page,
      body: (
        <Card>
          <NoneInRange what="such exceptions" />
        </Card>
      ),
    };
  const message = mainColumn("message", ({ message }) => (
    <span class="clamped">{String(message) || NONE}</span>
  ));
  return {
    ...page,
    body: (
      <>
        <Stats>
          <Stat label="Times thrown" value={number(group.count)} />
          <Stat label="First in this range" value={moment(group.first_seen)} />
          <Stat label="Latest" value={moment(group.last_seen)} />
        </Stats>
        <ExceptionCard {...latest} />
        <Card title="Occurrences">
          <PagedTable
            label="occurrences"
            rows={occurrences}
            columns={[message, "flags", ENDPOINT_COLUMN, "time", "request_id"]}
          />
        </Card>
      </>
    ),
  };
}
