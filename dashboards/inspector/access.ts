// Who may look. It runs before anything else of the inspector, on Node's own request.
import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { isIPv4 } from "node:net";
import { describeError, UsageError } from "../../config/errors";
import type { Config } from "../../config/schema";
import { type InspectorAuth, isLogin } from "../../config/sections/inspector";

export const AUTH_VARIABLE = "REQHOUSE_INSPECTOR_AUTH";

export interface Access {
  auth: InspectorAuth | undefined;
  /** Refuses other Host names, through which a web page could reach a loopback port (DNS rebinding). */
  checksHost: boolean;
}

interface Refusal {
  status: number;
  text: string;
  headers?: Record<string, string>;
}

export const NOT_FOUND: Refusal = { status: 404, text: "Not Found" };

const LOGIN_NEEDED: Refusal = {
  status: 401,
  text: "Sign in to see the inspector.",
  headers: { "www-authenticate": 'Basic realm="reqhouse", charset="UTF-8"' },
};

const WRONG_HOST: Refusal = {
  status: 403,
  text: "This inspector answers only to a loopback Host, such as localhost or 127.0.0.1.",
};

/** `flag` wins over the environment, and that over the config. */
export function chooseAuth(config: Config, flag?: string): InspectorAuth | undefined {
  const given = flag ?? (process.env[AUTH_VARIABLE] || undefined);
  if (given === undefined) return config.inspector.auth;
  if (isLogin(given)) return given;
  throw new UsageError(`${flag === undefined ? AUTH_VARIABLE : "--auth"}: expected "user:password"`);
}

export function isLoopback(host: string): boolean {
  return /^(localhost|::1)$/i.test(host) || (isIPv4(host) && host.startsWith("127."));
}

function hasLoopbackHost({ headers }: IncomingMessage): boolean {
  const [, name, ipv6] = /^(?:([^:[\]]+)|\[([^\]]+)\])(?::\d+)?$/.exec(headers.host ?? "") ?? [];
  return isLoopback(name ?? ipv6 ?? "");
}

function hasLogin({ headers }: IncomingMessage, login: string): boolean {
  const [, encoded = ""] = /^Basic +(\S+)$/i.exec(headers.authorization ?? "") ?? [];
  // Digests have one length, so the comparison gives away neither the text nor how long it is.
  const digest = (bytes: Buffer): Buffer => createHash("sha256").update(bytes).digest();
  return timingSafeEqual(digest(Buffer.from(encoded, "base64")), digest(Buffer.from(login)));
}

/** Undefined for a request that may pass. Rejects if the user's function does. */
export async function refusalOf(request: IncomingMessage, access: Access): Promise<Refusal | undefined> {
  const { auth, checksHost } = access;
  if (checksHost && !hasLoopbackHost(request)) return WRONG_HOST;
  if (auth === undefined) return undefined;
  if (typeof auth === "string") return hasLogin(request, auth) ? undefined : LOGIN_NEEDED;
  try {
    return (await auth(request)) ? undefined : NOT_FOUND;
  } catch (cause) {
    throw new Error(`the inspector's auth function failed: ${describeError(cause)}`, { cause });
  }
}

export function refuse(response: ServerResponse, { status, text, headers }: Refusal): void {
  if (!response.headersSent) {
    const plain = { "content-type": "text/plain; charset=utf-8", "cache-control": "no-store" };
    response.writeHead(status, { ...plain, ...headers });
  }
  response.end(`${text}\n`);
}

export interface InspectorOptions extends Access {
  /** The path that all pages lie under, or `""`. */
  base: string;
  report(error: unknown): void;
}
