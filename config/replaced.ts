/** Lets a library see `value` in place of a global or an export, for one synchronous call. */
export function whileReplaced<Result>(
  owner: object,
  name: string,
  value: unknown,
  work: () => Result,
): Result {
  const usual = Reflect.get(owner, name);
  if (usual === value) return work();
  Reflect.set(owner, name, value);
  try {
    return work();
  } finally {
    Reflect.set(owner, name, usual);
  }
}
