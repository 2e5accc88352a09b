// Every saved query, built in or the user's own, with a form for its parameters.
import type { Child } from "hono/jsx";
import { UsageError } from "../../../config/errors";
import { toCsv } from "../../../queries/csv";
import type { QueryResult } from "../../../queries/reader";
import type { Parameter, SavedQuery } from "../../../queries/saved/catalog";
import { Card, CodeBlock, Empty, NoneInRange, Notice } from "../parts/blocks";
import { Field, SearchBox, StateForm } from "../parts/forms";
import { Icon } from "../parts/icons";
import type { Page } from "../parts/layout";
import { QueryGapsNotice } from "../parts/query-gaps";
import { PagedTable } from "../parts/table";
import { isQueryFigure } from "../query-gaps";
import { ReadFailure } from "../source";
import { FIRST_PAGE, SCOPE_KEYS, useView, type View } from "../view";
import { missingPage } from "./problem";

/** The inspector's own keys. A query's parameter of such a name is `param.NAME` in the URL. */
const TAKEN = ["page", "cursor", "size", "sort", "order", "theme"];

function urlKey({ name }: Parameter): string {
  return TAKEN.includes(name) ? `param.${name}` : name;
}

function ownParameters({ parameters }: SavedQuery): Parameter[] {
  return parameters.filter((parameter) => !SCOPE_KEYS.includes(urlKey(parameter)));
}

function pathOf(name: string): string {
  return `/saved/${encodeURIComponent(name)}`;
}

function run(view: View, query: SavedQuery): Promise<QueryResult> {
  const input = ownParameters(query).map((parameter) => {
    const values = view.all(urlKey(parameter));
    return [parameter.name, values?.length === 1 ? values[0] : values];
  });
  return view.query(query, Object.fromEntries(input));
}

export async function savedCsv(view: View, name: string): Promise<string> {
  return toCsv(await run(view, view.source.catalog.get(name)));
}

export async function savedListPage(view: View): Promise<Page> {
  const search = view.get("q")?.toLowerCase() ?? "";
  const queries = view.source.catalog
    .list()
    .filter(({ name, description }) => `${name} ${description}`.toLowerCase().includes(search));
  return {
    title: "Saved queries",
    body: (
      <>
        <div class="toolbar">
          <SearchBox label="Search saved queries" />
        </div>
        {queries.length === 0 && (
          <Card>
            <Empty title="No saved query matches this search" icon="search">
              <p>Add your own as .sql files, in the folder that “queriesDir” names in the config.</p>
            </Empty>
          </Card>
        )}
        <div class="tiles wide">
          {queries.map(({ name, description }) => (
            <a class="card tile" href={view.href(pathOf(name))}>
              <strong class="mono">{name}</strong>
              <span class="muted">{description}</span>
            </a>
          ))}
        </div>
      </>
    ),
  };
}

function ParameterField({ parameter }: { parameter: Parameter }) {
  const name = urlKey(parameter);
  const given = useView().all(name) ?? [];
  const isRequired = parameter.default === undefined;
  const label = `${parameter.name}${isRequired ? " (required)" : ""}`;
  if (parameter.type === "Bool") {
    return (
      <Field label={label} hint={parameter.description}>
        <select name={name}>
          <option value="">{isRequired ? "" : `${parameter.default} (default)`}</option>
          {["true", "false"].map((value) => (
            <option selected={given[0] === value}>{value}</option>
          ))}
        </select>
      </Field>
    );
  }
  // A list always has a free field for one more value.
  const values = parameter.type.startsWith("Array") ? [...given, ""] : [given[0]];
  return (
    <Field label={label} hint={parameter.description}>
      {values.map((value) => (
        <input name={name} value={value} placeholder={parameter.default} aria-label={label} />
      ))}
    </Field>
  );
}

async function outcome(view: View, query: SavedQuery): Promise<{ result: Child; status?: 400 | 502 }> {
  const missing = ownParameters(query).find((one) => one.default === undefined && !view.get(urlKey(one)));
  if (missing)
    return {
      result: (
        <Card>
          <Empty title={`Give “${missing.name}” to run this query`} icon="filters" />
        </Card>
      ),
    };
  try {
    const { columns, rows } = await run(view, query);
    const isAboutQueries = columns.some(({ name }) => isQueryFigure(name) || name === "statement");
    if (isAboutQueries) await view.loadQueryGapsByEndpoint();
    const table = (
      <PagedTable
        label="results"
        rows={rows}
        columns={columns.map(({ name }) => ({ key: name, title: name }))}
      />
    );
    return { result: <Card>{rows.length > 0 ? table : <NoneInRange what="rows" />}</Card> };
  } catch (error) {
    const isOfQuery =
      error instanceof UsageError || (error instanceof ReadFailure && error.kind === "failed");
    if (!isOfQuery) throw error;
    return {
      result: <Notice tone="bad">{error.message}</Notice>,
      status: error instanceof UsageError ? 400 : 502,
    };
  }
}

export async function savedQueryPage(view: View, name: string): Promise<Page> {
  const query = view.source.catalog.list().find((one) => one.name === name);
  if (!query) return missingPage("There is no such saved query");
  const parameters = ownParameters(query);
  const { result, status } = await outcome(view, query);
  return {
    title: name,
    parent: { title: "Saved queries", path: "/saved" },
    status,
    body: (
      <>
        <StateForm class="card query-form" label="Parameters" fields={parameters.map(urlKey)}>
          <p>{query.description}</p>
          <div class="fields">
            {parameters.map((parameter) => (
              <ParameterField parameter={parameter} />
            ))}
          </div>
          <div class="actions">
            <button type="submit" class="button primary">
              Run
            </button>
            <a class="button" href={view.here(FIRST_PAGE, `${pathOf(name)}/csv`)}>
              <Icon name="download" /> Download CSV
            </a>
          </div>
        </StateForm>
        <QueryGapsNotice />
        {result}
        <details class="card sql">
          <summary>SQL</summary>
          <CodeBlock text={query.sql} />
        </details>
      </>
    ),
  };
}
