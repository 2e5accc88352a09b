// In cluster mode, pm2 forks the workers from its daemon and sets their variables only once Node.js has started.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describeError } from "../../config/errors";
import { type Finding, problem } from "./finding";
import type { Project } from "./project";

const FILES = ["ecosystem.config", "pm2.config", "ecosystem", "pm2"].flatMap((name) =>
  (name.endsWith("config") ? ["js", "cjs", "mjs", "json"] : ["json"]).map((ending) => `${name}.${ending}`),
);
const CLUSTER_COMMAND = /\bpm2 start\b[^;&|]*\s(?:-i|--instances)\b/;
const WHY = "in cluster mode, pm2 does not apply NODE_OPTIONS";

type App = Record<string, unknown>;

const preloads = (value: unknown): boolean => /reqhouse|\bregister\.js/.test(JSON.stringify(value) ?? "");

function appsIn(path: string): App[] {
  const loaded = require(path);
  const content = loaded?.default ?? loaded;
  return [content?.apps ?? content].flat().map(Object);
}

function checkApp(app: App, file: string, folder: string, hasRecorded: boolean): Finding[] {
  const isCluster = app.exec_mode ? String(app.exec_mode).startsWith("cluster") : app.instances !== undefined;
  if (!isCluster || preloads([app.node_args, app.nodeArgs, app.interpreter_args])) return [];
  const variables = Object.entries(app).flatMap(([key, env]) =>
    /^env(_|$)/.test(key) ? [Object(env).NODE_OPTIONS] : [],
  );
  // Without a sign that it is meant to record, it may be a job, or get the preload from pm2-runtime's environment.
  if (hasRecorded && !preloads(variables)) return [];
  const line = /\.c?js$/.test(file)
    ? 'node_args: ["--require", require.resolve("reqhouse/register")],'
    : `"node_args": ["--require", ${JSON.stringify(join(folder, "node_modules/reqhouse/dist/register.js"))}],`;
  const detail = `${WHY}; after the change, delete the app from pm2, start it and save`;
  return [problem("recording", `pm2 app ${app.name ?? app.script}`, detail, `in ${file}: ${line}`)];
}

export function checkPm2(project: Project, hasRecorded: boolean): Finding[] {
  const { folder } = project;
  const findings = FILES.filter((file) => existsSync(join(folder, file))).flatMap((file): Finding[] => {
    try {
      return appsIn(join(folder, file)).flatMap((app) => checkApp(app, file, folder, hasRecorded));
    } catch (error) {
      return [{ area: "recording", name: file, status: "unknown", detail: describeError(error) }];
    }
  });
  const script = project.script("start") ?? "";
  if (hasRecorded || !CLUSTER_COMMAND.test(script) || script.includes("--node-args")) return findings;
  const fix = `add to the pm2 command: --node-args="--require $PWD/node_modules/reqhouse/dist/register.js"`;
  return [...findings, problem("recording", "pm2", WHY, fix)];
}
