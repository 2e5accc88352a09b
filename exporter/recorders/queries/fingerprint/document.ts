// Fingerprints of MongoDB commands and other JSON queries: the keys stay and the values go.

const MAX_DEPTH = 12;
const MAX_NODES = 500;
/** Repeats count too, or a list that holds itself would take for ever. */
const MAX_VISITS = 5000;
/** What a driver adds to a command, whatever the app asked for. */
const ENVELOPE =
  /^(?:lsid|txnNumber|autocommit|startTransaction|apiVersion|\$(?:db|clusterTime|readPreference))$/;

function isDocument(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** The fields of a command, but for the one that names the operation and those that the driver added. */
export function commandBody(command: unknown, operation: string): unknown {
  if (!isDocument(command)) return command;
  return Object.fromEntries(
    Object.entries(command).filter(([key]) => key !== operation && !ENVELOPE.test(key)),
  );
}

/** JSON with "?" for every value, in which a list keeps one item of each shape. */
export function shapeOf(document: unknown): string {
  let nodes = 0;
  let visits = 0;
  const shape = (value: unknown, depth: number): string => {
    if (depth > MAX_DEPTH) return '"?"';
    const shapesOf = <Item>(items: Iterable<Item>, each: (item: Item) => string): string => {
      const shapes = new Set<string>();
      for (const item of items) {
        if (++nodes > MAX_NODES || ++visits > MAX_VISITS) break;
        const [before, known] = [nodes, shapes.size];
        // A repeat is free, so that the length of a list does not decide what is seen after it.
        if (shapes.add(each(item)).size === known) nodes = before - 1;
      }
      return [...shapes].join(",");
    };
    if (Array.isArray(value)) return `[${shapesOf(value.slice(0, 8), (item) => shape(item, depth + 1))}]`;
    const fields = value instanceof Map ? value : isDocument(value) && Object.entries(value);
    if (!fields) return '"?"';
    return `{${shapesOf(fields, ([key, field]) => `${JSON.stringify(String(key))}:${shape(field, depth + 1)}`)}}`;
  };
  return shape(document, 0);
}
