import type { IncomingMessage } from "node:http";
import * as v from "valibot";
import { converted, duration, section } from "../values";

/** `"user:password"` for Basic authentication, or a function that says whether a request may look. */
export type InspectorAuth = string | ((request: IncomingMessage) => boolean | Promise<boolean>);

export const MAX_PAGE_SIZE = 500;

export function isLogin(input: unknown): input is string {
  return typeof input === "string" && /^[^:]+:./s.test(input);
}

const mountPath = converted<string, string>('a path such as "/_inspector"', (input) =>
  typeof input === "string" ? /^((?:\/(?!\.\.?(?:\/|$))[\w.~-]+)+)\/?$/.exec(input)?.[1] : undefined,
);

const auth = v.custom<InspectorAuth>(
  (input) => isLogin(input) || typeof input === "function",
  '"user:password" or a function',
);

const pageSize = converted<number, number>(`a whole number from 1 to ${MAX_PAGE_SIZE}`, (input) =>
  typeof input === "number" && Number.isInteger(input) && input >= 1 && input <= MAX_PAGE_SIZE
    ? input
    : undefined,
);

export const inspectorKeys = {
  inspector: v.optional(
    section({
      /** Mounts the inspector at this path of the app. */
      path: v.optional(mountPath),
      auth: v.optional(auth),
      pageSize: v.optional(pageSize, 50),
      /** The longest that one query may run. */
      timeout: v.optional(duration, "30s"),
    }),
    {},
  ),
};
