// The boxes that pages are built from.
import type { Child, PropsWithChildren } from "hono/jsx";
import { percent } from "../format";
import { FIRST_PAGE, useView } from "../view";
import { Icon, type IconName } from "./icons";

interface CardProps {
  title?: string;
  note?: Child;
  /** Where the whole of what the card samples is. */
  more?: string;
}

export function Card({ title, note, more, children }: PropsWithChildren<CardProps>) {
  return (
    <section class="card">
      {title && (
        <div class="card-head">
          <h2>{title}</h2>
          {note && <span class="muted">{note}</span>}
          {more && (
            <a href={more} aria-label={`View all: ${title}`}>
              View all
            </a>
          )}
        </div>
      )}
      {children}
    </section>
  );
}

export function Empty({
  title,
  icon = "empty",
  children,
}: PropsWithChildren<{ title: string; icon?: IconName }>) {
  return (
    <div class="empty">
      <Icon name={icon} />
      <p class="empty-title">{title}</p>
      {children}
    </div>
  );
}

/** Says that the range holds none of something, and what would change that. */
export function NoneInRange({ what, children }: PropsWithChildren<{ what: string }>) {
  const view = useView();
  const isFiltered = ["q", "service", "environment"].some((name) => view.get(name));
  const everything = { since: "1y", from: "", to: "", q: "", service: "", environment: "", ...FIRST_PAGE };
  return (
    <Empty title={`No ${what} ${view.get("q") ? "match this search" : "in this range"}`}>
      {children && !view.get("q") && <p>{children}</p>}
      {(isFiltered || view.get("since") !== everything.since) && (
        <a class="button" href={view.here(everything)}>
          {isFiltered ? "Look at the last year, unfiltered" : "Look at the last year"}
        </a>
      )}
    </Empty>
  );
}

export function Notice({ tone = "warn", children }: PropsWithChildren<{ tone?: "warn" | "bad" }>) {
  return (
    <p class={`notice ${tone}`} role={tone === "bad" ? "alert" : undefined}>
      {children}
    </p>
  );
}

export interface Trend {
  now: number | null | undefined;
  before: number | null | undefined;
  better: "up" | "down";
}

function Change({ now, before, better }: Trend) {
  if (!before || now === null || now === undefined) return null;
  const change = Math.round((now / before - 1) * 100) / 100;
  if (change === 0) return <>no change</>;
  return (
    <>
      <span class={change > 0 === (better === "up") ? "good-text" : "bad-text"}>
        {change > 0 ? "↑" : "↓"} {percent(Math.abs(change))}
      </span>{" "}
      vs. before
    </>
  );
}

export function Stat({
  label,
  value,
  note,
  trend,
}: {
  label: string;
  value: string;
  note?: Child;
  trend?: Trend;
}) {
  return (
    <div class="stat">
      <dt>{label}</dt>
      <dd class="stat-value">{value}</dd>
      <dd class="stat-note">{trend ? <Change {...trend} /> : note}</dd>
    </div>
  );
}

export function Stats({ children }: PropsWithChildren) {
  return <dl class="card stats">{children}</dl>;
}

/** Links that set the parameter `tab`. The first tab is the default. */
export function Tabs({ tabs }: { tabs: Record<string, { title: string }> }) {
  const view = useView();
  const current = view.choice("tab", Object.keys(tabs));
  return (
    <nav class="segments tabs" aria-label="Show">
      {Object.entries(tabs).map(([tab, { title }]) => (
        <a
          href={view.here({ ...FIRST_PAGE, sort: undefined, order: undefined, tab })}
          aria-current={tab === current ? "true" : undefined}
        >
          {title}
        </a>
      ))}
    </nav>
  );
}

/** Names and values; those without a value are left out. */
export function Facts({ facts, isCode }: { facts: [string, Child][]; isCode?: boolean }) {
  return (
    <dl class={isCode ? "facts mono" : "facts"}>
      {facts
        .filter(([, value]) => value || (isCode && value === ""))
        .map(([name, value]) => (
          <div>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function CodeBlock({ text }: { text: string }) {
  // It scrolls, so the keyboard must be able to reach it.
  return (
    <pre class="code" tabindex={0}>
      <code>{text}</code>
    </pre>
  );
}
