// The endpoint is what reports group by: the route, or without one the path with its ids collapsed.
import { REDACTED } from "./redaction/ranges";
import { isCatchAll } from "./templates";

export const UNMATCHED_ENDPOINT = "(unmatched)";
export const OTHER_ENDPOINT = "(other)";

const MAX_LENGTH = 200;

const NUMBER_OR_DATE = /^\d[\d._-]*$/;
const UUID_OR_HASH = /^(?:[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?=.*\d)[0-9a-f]{8,})$/i;
const TOKEN = /^(?=(?:.*\d){2})(?=.*[A-Z]|[a-z0-9_]*$)[\w-]{16,}$/;
const EMAIL = /.(?:@|%40)./;

function collapseSegment(segment: string): string {
  if (segment.length > MAX_LENGTH || EMAIL.test(segment)) return ":id";
  const extension = /\.[a-z][a-z0-9]{0,4}$/i.exec(segment)?.[0] ?? "";
  const stem = segment.slice(0, segment.length - extension.length);
  return stem === REDACTED || NUMBER_OR_DATE.test(stem) || UUID_OR_HASH.test(stem) || TOKEN.test(stem)
    ? `:id${extension}`
    : segment;
}

export function collapseIds(path: string): string {
  return path.split("/").map(collapseSegment).join("/");
}

/** What a rule's `route` is compared with. */
export function selectableNames(route: string, path: string): string[] {
  if (route === "") return [path, collapseIds(path)];
  return isCatchAll(route) ? [route, path, collapseIds(path)] : [route];
}
