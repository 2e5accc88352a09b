import { existsSync } from "node:fs";
import { join } from "node:path";
import { findConfigFile } from "../../config/config-file";
import { isSwitchedOn } from "../../config/environment";
import type { Config } from "../../config/schema";
import { type Finding, fine, problem } from "./finding";
import type { Project } from "./project";
import type { ServiceRecord } from "./stored";

const FAR_HOP = 100;

export function checkConfig(config: Config | Error): Finding[] {
  const findings = ["REQHOUSE_DISABLED", "OTEL_SDK_DISABLED"]
    .filter(isSwitchedOn)
    .map((variable) => problem("config", variable, "it turns recording off", `unset ${variable}`));
  if (config instanceof Error) {
    const detail = "the app runs unrecorded, and the store and spool were not checked";
    return [...findings, problem("config", "not valid", detail, `correct ${config.message}`)];
  }
  const name = findConfigFile() ?? "no config file";
  // Stats lines are the one use of it.
  const isMeant = config.storage || config.stats || isSwitchedOn("REQHOUSE_STATS");
  const detail = config.storage ? undefined : "with storage: false, nothing is stored";
  return [
    ...findings,
    isMeant
      ? fine("config", name, detail)
      : problem("config", name, String(detail), "in the config: storage: true"),
  ];
}

export function checkManifest({ folder, manifest }: Project): Finding[] {
  const path = join(folder, "package.json");
  if (manifest || !existsSync(path)) return [];
  const detail = "it is not valid JSON in UTF-8, so the project's libraries were not checked";
  return [problem("config", "package.json", detail, `correct ${path}`)];
}

export function checkProxy({ trustProxy }: Config, records: ServiceRecord[]): Finding[] {
  const findings = records.flatMap(({ service, reports, traffic }): Finding[] => {
    const hops = Math.max(0, ...reports.map(({ untrusted_hops }) => untrusted_hops));
    if (hops === 0) return [];
    const address = traffic?.common_ip ? ` (${traffic.common_ip})` : "";
    const detail =
      `most requests carry forwarding headers from a proxy that is not trusted, so visitors share its address${address}. ` +
      "If the app can also be reached directly, list the proxy's addresses in place of a count";
    return [{ ...problem("proxy", "trustProxy", detail, `in the config: trustProxy: ${hops}`), service }];
  });
  if (findings.length > 0) return findings;
  if (trustProxy("203.0.113.1", FAR_HOP))
    return [fine("proxy", "trustProxy", "every peer is trusted, so a visitor can claim any address")];
  if (records.some(({ reports }) => reports.length > 0)) return [fine("proxy", "trustProxy")];
  return [
    { area: "proxy", name: "trustProxy", status: "unknown", detail: "no process has reported its peers" },
  ];
}
