import { watchModules } from "../runtime/module-hook";

interface RequireHook {
  register(...args: unknown[]): unknown;
}

/**
 * Merely making an instrumentation installs OpenTelemetry's require hook, which offers each module only once.
 * Ours are never enabled, yet would use up that offer before an SDK that the app starts later.
 * So the hook is put off until an instrumentation registers with it.
 */
export function postponeRequireHook(): void {
  watchModules(
    /\/@opentelemetry\/instrumentation\/build\/.*\/RequireInTheMiddleSingleton\.js$/,
    ({ exports }) => {
      const singleton: { getInstance(): RequireHook } = exports.RequireInTheMiddleSingleton;
      const getInstance = singleton.getInstance.bind(singleton);
      singleton.getInstance = () => ({ register: (...args) => getInstance().register(...args) });
    },
  );
}
