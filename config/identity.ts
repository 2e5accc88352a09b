import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join, sep } from "node:path";
import type { Config } from "./schema";

/** Which app the requests belong to. */
export interface Identity {
  service: string;
  release: string;
  environment: string;
  hostname: string;
}

/** From the OpenTelemetry variables, else the config, else the app's package.json. */
export function resolveIdentity(config: Config): Identity {
  const resource = resourceAttributes();
  const manifest = appManifest();
  return {
    service:
      process.env.OTEL_SERVICE_NAME?.trim() ||
      resource.get("service.name") ||
      config.service ||
      manifest.name ||
      basename(process.cwd()),
    release: resource.get("service.version") || config.release || manifest.version || "",
    environment:
      resource.get("deployment.environment.name") ||
      resource.get("deployment.environment") ||
      config.environment ||
      process.env.NODE_ENV ||
      "",
    hostname: resource.get("host.name") || hostname(),
  };
}

function resourceAttributes(): Map<string, string> {
  // The variable is percent-encoded like a query string, except that "+" and "&" are plain characters.
  const query = (process.env.OTEL_RESOURCE_ATTRIBUTES ?? "").replace(/[+&]/g, encodeURIComponent);
  const pairs = [...new URLSearchParams(query.replaceAll(",", "&"))];
  return new Map(pairs.map(([key, value]) => [key.trim(), value.trim()]));
}

/** A server started from node_modules (next, http-server, our CLI) works for the project around it. */
function appManifest(): { name?: string; version?: string } {
  const entry = require.main?.filename ?? process.argv[1] ?? "";
  const isOwnCode =
    entry.includes(sep) &&
    !entry.includes(`${sep}node_modules${sep}`) &&
    !entry.startsWith(dirname(__dirname) + sep);
  return (isOwnCode ? nearestManifest(dirname(entry)) : undefined) ?? nearestManifest(process.cwd()) ?? {};
}

function nearestManifest(dir: string): { name: string; version: string } | undefined {
  try {
    const { name, version } = JSON.parse(readFileSync(join(dir, "package.json"), "utf8").trimStart());
    if (typeof name === "string") return { name, version: typeof version === "string" ? version : "" };
  } catch {
    // No readable manifest here.
  }
  return dirname(dir) === dir ? undefined : nearestManifest(dirname(dir));
}
