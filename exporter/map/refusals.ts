// Requests that middleware answers before their route runs. They count under the route that they were meant for.
import { type Facts, headerOf } from "../runtime/facts";

type Answered = Pick<Facts, "method" | "headers" | "status">;

/** The method that a CORS preflight asks about, or `""` for any other request. */
export function preflightMethod(request: Omit<Answered, "status">): string {
  return request.method === "OPTIONS" ? headerOf(request, "access-control-request-method") : "";
}

/** A success without a route is a static file or a proxy's answer, and a 404 says that there is no route. */
export function mayBeRefusal(request: Answered): boolean {
  const { status } = request;
  return status !== 404 && ((status >= 300 && status !== 304) || preflightMethod(request) !== "");
}
