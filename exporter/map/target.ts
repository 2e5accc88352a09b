export interface Target {
  path: string;
  query: string;
}

export function splitTarget(target: string): Target {
  const at = target.indexOf("?");
  return at < 0 ? { path: target, query: "" } : { path: target.slice(0, at), query: target.slice(at + 1) };
}

/** What labels, traits and ignore patterns are matched against. */
export function joinTarget({ path, query }: Target): string {
  return query === "" ? path : `${path}?${query}`;
}
