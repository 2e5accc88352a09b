/** Caches a function of one string in two generations, so that memory is bounded and hot keys survive. */
export function memoize<Value extends NonNullable<unknown>>(
  compute: (key: string) => Value,
  size: number,
): (key: string) => Value {
  let recent = new Map<string, Value>();
  let older = new Map<string, Value>();
  return (key) => {
    let value = recent.get(key);
    if (value !== undefined) return value;
    value = older.get(key) ?? compute(key);
    if (recent.size >= size) [older, recent] = [recent, new Map()];
    recent.set(key, value);
    return value;
  };
}
