/** Runs in every preloaded process, before the app defines its routes, so it must stay cheap. */
export function watchFrameworks(): void {}
