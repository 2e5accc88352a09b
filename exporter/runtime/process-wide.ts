/** One value for the process, so that a second copy of this package (in an app's bundle, say) shares it. */
export function processWide<Value>(name: string, create: () => Value): Value {
  const key = Symbol.for(`reqhouse.${name}`);
  const holder = globalThis as Record<symbol, Value | undefined>;
  holder[key] ??= create();
  return holder[key];
}
