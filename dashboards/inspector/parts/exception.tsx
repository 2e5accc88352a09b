import { Word } from "./badges";
import { CodeBlock } from "./blocks";
import type { Step } from "./waterfall";

/** Frames of Node and of dependencies fade, so that the app's own stand out. */
function Stack({ text }: { text: string }) {
  return (
    <pre class="code" tabindex={0}>
      {text.split("\n").map((line) => (
        <span class={/node_modules|\bnode:/.test(line) ? "muted" : undefined}>{`${line}\n`}</span>
      ))}
    </pre>
  );
}

export function ExceptionCard({
  name,
  message,
  flags,
  data,
}: Pick<Step, "name" | "message" | "flags" | "data">) {
  return (
    <section class="card exception">
      <div class="card-head">
        <h2>{name}</h2>
        {flags.map((flag) => (
          <Word word={flag} />
        ))}
      </div>
      {message && <p class="exception-message">{message}</p>}
      {data.stack && <Stack text={data.stack} />}
      {data.causes && (
        <>
          <h3>Caused by</h3>
          <CodeBlock text={data.causes} />
        </>
      )}
    </section>
  );
}
