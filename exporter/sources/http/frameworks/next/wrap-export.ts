type Exported = (...args: unknown[]) => unknown;

/** Next.js exports through getters that cannot be redefined, so the module gets new exports with the same getters. */
export function wrapExport(
  module: NodeJS.Module,
  name: string,
  wrap: (original: Exported) => Exported,
): void {
  const original = module.exports[name];
  if (typeof original !== "function") return;
  const wrapper = wrap(original);
  const properties = Object.getOwnPropertyDescriptors(module.exports);
  module.exports = Object.defineProperties(
    {},
    { ...properties, [name]: { enumerable: true, get: () => wrapper } },
  );
}
