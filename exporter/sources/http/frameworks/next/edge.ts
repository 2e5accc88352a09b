// The edge runtime is a sandbox, and a page that fails there tells only the sandbox's own instrumentation.js.
import { guard } from "../../../../runtime/report";
import { noteReported } from "./errors";
import { wrapExport } from "./wrap-export";

interface Instrumentation {
  onRequestError?(...args: unknown[]): unknown;
}

interface Entries {
  middleware_instrumentation?: Instrumentation | PromiseLike<Instrumentation>;
}

interface Sandbox {
  runtime: { context: { _ENTRIES?: Entries } };
  evaluateInContext(file: string): void;
}

const listeners = new WeakSet<object>();

function withListener(own: Instrumentation | undefined): Instrumentation {
  const onRequestError = (...args: unknown[]): unknown => {
    guard(() => noteReported(args[0]));
    return own?.onRequestError?.(...args);
  };
  return Object.create(own ?? null, { onRequestError: { value: onRequestError } });
}

function listenIn(entries: Entries | undefined): void {
  const own = entries?.middleware_instrumentation;
  if (!entries || (own && listeners.has(own))) return;
  // No promise, which would reject unheard if the app's file failed before Next.js asked for it.
  const listener: PromiseLike<Instrumentation> = {
    // biome-ignore lint/suspicious/noThenProperty: Next.js awaits the entry.
    then: (resolve, reject) => Promise.resolve(own).then(withListener).then(resolve, reject),
  };
  listeners.add(listener);
  entries.middleware_instrumentation = listener;
}

export function hookEdgeSandbox(module: NodeJS.Module): void {
  wrapExport(module, "getModuleContext", (getSandbox) => async (...args) => {
    const sandbox = (await getSandbox(...args)) as Sandbox;
    const evaluateInContext = (file: string): void => {
      sandbox.evaluateInContext(file);
      guard(() => listenIn(sandbox.runtime.context._ENTRIES));
    };
    return { ...sandbox, evaluateInContext };
  });
}
