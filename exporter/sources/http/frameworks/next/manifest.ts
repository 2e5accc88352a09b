// Next.js looks for a page only after its middleware. For a request that ends there, we look in the build's routes.
import { unescape as decode } from "node:querystring";
import type { Params } from "../route";

interface RoutesManifest {
  staticRoutes: { page: string; regex: string }[];
  /** In the order in which they are tried. */
  dynamicRoutes: { page: string; regex: string }[];
}

export interface Build {
  /** `next dev` has none. */
  getRoutesManifest?(): RoutesManifest | undefined;
}

/** As in `[id]`, `[...rest]` and `[[...rest]]`. */
const PARAMETER_NAME = /(?<=\[|\.{3})[^.[\]]+(?=\])/g;
const pagesByServer = new WeakMap<Build, { page: string; pattern: RegExp }[]>();

function pagesOf(server: Build): { page: string; pattern: RegExp }[] {
  let pages = pagesByServer.get(server);
  if (!pages) {
    const { staticRoutes = [], dynamicRoutes = [] } = server.getRoutesManifest?.() ?? {};
    pages = [...staticRoutes, ...dynamicRoutes].map(({ page, regex }) => ({
      page,
      pattern: new RegExp(regex),
    }));
    pagesByServer.set(server, pages);
  }
  return pages;
}

export function findPage(server: Build, path: string): { page: string; params: Params } | undefined {
  for (const { page, pattern } of pagesOf(server)) {
    const values = pattern.exec(path)?.slice(1);
    if (!values) continue;
    const names = page.match(PARAMETER_NAME) ?? [];
    return {
      page,
      params: Object.fromEntries(names.map((name, at) => [name, values[at] && decode(values[at])])),
    };
  }
  return undefined;
}
