// Whether anything has recorded, and if not, how to start the app so that it does.
import type { Config } from "../../config/schema";
import { storesNearby } from "../find-store";
import { shellPath } from "../nearby";
import { type Finding, fine, problem } from "./finding";
import type { Project } from "./project";
import type { ServiceRecord } from "./stored";

const PRELOAD = "--require reqhouse/register";
const { name: ownName, version: ownVersion } = require("../../../package.json");

export function checkProcesses({ service, reports, traffic }: ServiceRecord): Finding {
  const lastAt = Math.max(traffic?.last_at ?? 0, ...reports.map(({ timestamp }) => timestamp));
  const hosts = [...new Set(reports.map(({ hostname }) => hostname))].slice(0, 5).join(", ");
  const who =
    reports.length > 0
      ? `${reports.length} process(es) on ${hosts}`
      : "no process has reported its libraries, as ReqhouseExporter and earlier releases do not";
  return {
    ...fine("recording", "requests", `the last at ${new Date(lastAt).toISOString()}; ${who}`),
    service,
  };
}

function startLine(project: Project): string {
  const script = project.script("start");
  const { manager, manifest, workspace, usesPnp } = project;
  if (script?.includes("reqhouse")) return `${manager} start`;
  const command = script ?? `node ${manifest?.main ?? "server.js"}`;
  if (!usesPnp && !workspace) return `NODE_OPTIONS="${PRELOAD}" ${script ? `${manager} start` : command}`;
  // NODE_OPTIONS would also reach the package manager, which cannot find reqhouse from where it runs.
  const preloaded = /^node\s/.test(command)
    ? command.replace("node", `node ${PRELOAD}`)
    : `NODE_OPTIONS="$NODE_OPTIONS ${PRELOAD}" ${command}`;
  return `in package.json: "start": ${JSON.stringify(preloaded)}`;
}

/** `others` are the services that the store does have. */
export function explainSilence(project: Project, config: Config, service: string, others: string[]): Finding {
  const silence = (detail: string, fix: string): Finding =>
    problem("recording", "requests", `no process has ever recorded ${detail}`, fix);
  const stores = config.clickhouseUrl ? [] : storesNearby(config.dir);
  const isApp = project.folder === process.cwd() && project.dependency(ownName, true);
  const [elsewhere, ...more] = isApp ? [] : new Set([...stores, ...project.recordedMembers()]);
  if (elsewhere) {
    const detail = `here; the app is in ${[elsewhere, ...more].map(shellPath).join(" or ")}`;
    return silence(detail, `cd ${shellPath(elsewhere)} && ${project.command("doctor")}`);
  }

  const hints = [
    `as the service "${service}"`,
    others.length > 0 && `the store has ${others.slice(0, 10).join(", ")}, which --service selects`,
    stores.length > 0 && `there is a store in ${stores.map(shellPath).join(" and in ")}`,
    config.ignore.length > 0 && 'requests that match "ignore" do not count',
  ].filter(Boolean);
  const isInstalled =
    project.installedVersion(ownName) ?? (project.usesPnp && project.dependency(ownName, true));
  if (!isInstalled)
    return silence(
      [...hints, `reqhouse is not installed in ${project.folder}`].join("; "),
      project.install(`/path/to/${ownName}-${ownVersion}.tgz`),
    );
  const advice =
    "start the app with node (Bun ignores NODE_OPTIONS, and is not supported), and send it a request";
  return silence([...hints, advice].join("; "), startLine(project));
}
