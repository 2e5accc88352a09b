// The pages for when there is nothing to show but why.
import { describeError, UsageError } from "../../../config/errors";
import { capitalized } from "../format";
import { Card, Empty } from "../parts/blocks";
import type { Page } from "../parts/layout";
import { ReadFailure } from "../source";
import { useView } from "../view";

const FAILURES = {
  down: {
    status: 503,
    title: "The store is down",
    advice:
      "Recording goes on: requests wait in the spool until ClickHouse is back. “reqhouse status” tells more.",
  },
  slow: {
    status: 504,
    title: "The store took too long",
    advice: "Choose a shorter range, or raise “inspector.timeout” in the config.",
  },
  failed: { status: 502, title: "The query failed", advice: "ClickHouse is up, but could not run it." },
} as const;

const WRONG_INPUT = {
  status: 400,
  title: "This address cannot be shown",
  advice: "Correct it, or start afresh.",
} as const;

const OUR_FAULT = {
  status: 500,
  title: "Something went wrong",
  advice: "This is a fault of the inspector.",
} as const;

function Retry({ isAfresh }: { isAfresh: boolean }) {
  const view = useView();
  // A page of one thing cannot do without its parameters; its section can.
  const section = view.path.replace(/\/(one|journey|csv)$/, "");
  return (
    <a class="button primary" href={isAfresh ? view.base + section : view.here()}>
      {isAfresh ? "Start afresh" : "Try again"}
    </a>
  );
}

export function problemPage(error: unknown): Page {
  const isWrongInput = error instanceof UsageError;
  const { status, title, advice } =
    error instanceof ReadFailure ? FAILURES[error.kind] : isWrongInput ? WRONG_INPUT : OUR_FAULT;
  return {
    title,
    status,
    isTimeless: isWrongInput,
    body: (
      <section class={`card ${isWrongInput ? "warn" : "bad"}`}>
        <Empty title={capitalized(describeError(error))} icon="exception">
          <p>{advice}</p>
          <Retry isAfresh={isWrongInput} />
        </Empty>
      </section>
    ),
  };
}

function Home() {
  return (
    <a class="button" href={useView().href("/")}>
      Go to the overview
    </a>
  );
}

export function missingPage(message: string, advice?: string): Page {
  return {
    title: "Not found",
    status: 404,
    isTimeless: true,
    body: (
      <Card>
        <Empty title={message} icon="search">
          {advice && <p>{advice}</p>}
          <Home />
        </Empty>
      </Card>
    ),
  };
}
