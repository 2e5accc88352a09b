import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isAtLeast } from "../../exporter/sources/coverage/states";
import type { Finding } from "./finding";
import type { Project } from "./project";
import type { ServiceRecord } from "./stored";

const OLDEST_NODE = "20.19";
const PRELOAD = "node --require reqhouse/register";
/** `bun run build` only runs a script, which may well start node. */
const OTHER_RUNTIME = /(?:^|[\s;&|])(bun|deno)\s[^;&|]*?(\S+\.[cm]?[jt]sx?\b|(?<=\s)--bun\b)/;

function preloadsInBun({ folder }: Project): boolean {
  try {
    return readFileSync(join(folder, "bunfig.toml"), "utf8").includes("reqhouse");
  } catch {
    return false;
  }
}

function otherRuntime(project: Project): Finding | undefined {
  const script = project.script("start") ?? project.script("dev") ?? "";
  const [command = "", inScript, file = ""] = OTHER_RUNTIME.exec(script) ?? [];
  const isRun = inScript && !/\b(build|install|test)\s/.test(command);
  const runtime = ["bun", "deno"].find((name) => process.versions[name]) ?? (isRun ? inScript : undefined);
  if (!runtime && !preloadsInBun(project)) return undefined;
  return {
    area: "runtime",
    name: runtime === "deno" ? "Deno" : "Bun",
    status: "not recorded",
    detail: "it is not supported; only Node.js is",
    fix: `${PRELOAD} ${file.includes(".") ? file : (project.manifest?.main ?? "server.js")}`,
  };
}

export function checkRuntime(project: Project, records: ServiceRecord[]): Finding[] {
  const reported = records.flatMap(({ service, reports }) =>
    [...new Set(reports.map(({ node_version }) => node_version))].map(
      (version): Finding => ({ area: "runtime", name: "Node.js", version, status: "recorded", service }),
    ),
  );
  const other = otherRuntime(project);
  // An app that has since been started with node needs nothing more.
  if (reported.length > 0) return other ? [...reported, { ...other, fix: undefined }] : reported;
  if (other) return [other];
  const version = process.versions.node;
  const node = { area: "runtime", name: "Node.js", version } as const;
  if (isAtLeast(version, OLDEST_NODE)) return [{ ...node, status: "recorded" }];
  return [
    {
      ...node,
      status: "not recorded",
      detail: "it is too old",
      fix: `install Node.js ${OLDEST_NODE} or later`,
    },
  ];
}
