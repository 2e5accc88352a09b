/** One route (`/users/:id`), a group (`/admin/*`, which includes `/admin`) or all, on some or all methods. */
export interface RouteSelector {
  route?: string | undefined;
  methods?: string[] | undefined;
}

/** The selector's route as a pattern that means the same in JavaScript and in ClickHouse. */
export function routePatternSource(route: string): string {
  const escaped = route.replace(/[\\^$.+?()[\]{}|]/g, "\\$&");
  return `^${escaped.replace(/\/\*$/, "(?:/*)?").replaceAll("*", ".*")}$`;
}

export function routeMatcher({ route, methods }: RouteSelector): (method: string, route: string) => boolean {
  const routePattern = route === undefined ? undefined : new RegExp(routePatternSource(route));
  return (method, candidate) =>
    (methods?.includes(method) ?? true) && (routePattern?.test(candidate) ?? true);
}
