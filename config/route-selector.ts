/** One route (`/users/:id`), a group (`/admin/*`, which includes `/admin`) or all, on some or all methods. */
export interface RouteSelector {
  route?: string | undefined;
  methods?: string[] | undefined;
}

/** An endpoint such as `/graphql (query Cart)`. */
export function withOperation(route: string, operation: string): string {
  return operation === "" ? route : `${route} (${operation})`;
}

/** The view `requests` reads its `route` in the same way. */
export function routeOfEndpoint(endpoint: string): string {
  const end = endpoint.indexOf(" (");
  return end < 0 ? endpoint : endpoint.slice(0, end);
}

export function operationOfEndpoint(endpoint: string): string {
  return endpoint.slice(routeOfEndpoint(endpoint).length + 2, -1);
}

/** The selector's route, with all its operations, as a pattern that means the same in JavaScript and in ClickHouse. */
export function routePatternSource(route: string): string {
  const escaped = route.replace(/[\\^$.+?()[\]{}|]/g, "\\$&");
  return `^${escaped.replace(/\/\*$/, "(?:/*)?").replaceAll("*", ".*")}(?: \\(.*)?$`;
}

export function routeMatcher({ route, methods }: RouteSelector): (method: string, route: string) => boolean {
  const routePattern = route === undefined ? undefined : new RegExp(routePatternSource(route));
  return (method, candidate) =>
    (methods?.includes(method) ?? true) && (routePattern?.test(candidate) ?? true);
}
