// Ways to look at the calls of a method that leave its arguments, result and errors as they are.

export type Method<Self> = (this: Self, ...args: unknown[]) => unknown;

/** Puts `wrapper` in a method's place, and gives the original. An inherited one is looked up per call: others replace it, or the prototype. */
export function wrapMethod<Self>(target: object, name: string | symbol, wrapper: Method<Self>): Method<Self> {
  const own = Object.getOwnPropertyDescriptor(target, name);
  const original = own && Reflect.get(target, name);
  const enumerable = own?.enumerable ?? false;
  Object.defineProperty(target, name, { value: wrapper, writable: true, configurable: true, enumerable });
  if (own) return original;
  return function inherited(...args) {
    return Object.getPrototypeOf(target)[name].apply(this, args);
  };
}

/** Calls `observe`, which must not throw, with each chunk that is given to one of a stream's methods. */
export function tapChunks(
  stream: object,
  methods: string[],
  observe: (chunk: unknown, encoding: unknown) => void,
): void {
  for (const name of methods) {
    const original = wrapMethod(stream, name, function (...args): unknown {
      observe(args[0], args[1]);
      return original.apply(this, args);
    });
  }
}

/** 0 for what is no chunk, such as the callback in `end(callback)`. */
export function chunkBytes(chunk: unknown, encoding: unknown): number {
  if (typeof chunk !== "string") return ArrayBuffer.isView(chunk) ? chunk.byteLength : 0;
  return Buffer.byteLength(chunk, typeof encoding === "string" ? (encoding as BufferEncoding) : "utf8");
}
