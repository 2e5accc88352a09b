import type { Child, PropsWithChildren } from "hono/jsx";
import { FIRST_PAGE, useView } from "../view";
import { Icon } from "./icons";

interface FormProps {
  class: string;
  label: string;
  /** The parameters that the form's own fields set. */
  fields: string[];
}

/** A form that changes some of the URL's state and keeps the rest. */
export function StateForm({ class: name, label, fields, children }: PropsWithChildren<FormProps>) {
  const view = useView();
  const kept = [...view.params].filter(([key]) => !fields.includes(key) && !Object.hasOwn(FIRST_PAGE, key));
  return (
    <form class={name} aria-label={label} action={view.base + view.path}>
      {kept.map(([key, value]) => (
        <input type="hidden" name={key} value={value} />
      ))}
      {children}
    </form>
  );
}

export function Field({ label, hint, children }: PropsWithChildren<{ label: string; hint?: Child }>) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label class="field">
      <span>{label}</span>
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

export function SearchBox({ label, placeholder = label }: { label: string; placeholder?: string }) {
  const value = useView().get("q");
  return (
    <StateForm class="search" label={label} fields={["q"]}>
      <Icon name="search" />
      <input
        type="search"
        name="q"
        aria-label={label}
        placeholder={placeholder}
        value={value}
        spellcheck={false}
      />
      <button type="submit" class="button">
        Search
      </button>
    </StateForm>
  );
}
