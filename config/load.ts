import { dirname, resolve } from "node:path";
import * as v from "valibot";
import { findConfigFile, readConfigFile } from "./config-file";
import { VARIABLE_OF_KEY } from "./environment";
import { UsageError } from "./errors";
import { type Config, configSchema, type ReqhouseConfig } from "./schema";

interface Layer {
  values: Record<string, unknown>;
  /** Names the place where `key` was set, for error messages. */
  origin(key: string): string;
  baseDir: string;
}

const SECRET_KEY = /url$|nodes|auth|password|secret/i;

/** Merges the config file, the environment and `options`; the later one wins, key by key. */
export function loadConfig(options: ReqhouseConfig = {}): Config {
  const cwd = process.cwd();
  const file = findConfigFile();
  const baseDir = file ? dirname(file) : cwd;
  const optionLayer: Layer = { values: options, origin: () => "options", baseDir: cwd };
  const layers: Layer[] = [
    { values: file ? readConfigFile(file) : {}, origin: () => String(file), baseDir },
    { values: environmentValues(), origin: (key) => String(VARIABLE_OF_KEY[key]), baseDir: cwd },
    optionLayer,
  ];
  const layerOf = (key: string): Layer =>
    layers.findLast(({ values }) => values[key] !== undefined) ?? optionLayer;

  const entries = layers
    .flatMap(({ values }) => Object.entries(values))
    .filter(([, value]) => value !== undefined);
  const result = v.safeParse(configSchema, Object.fromEntries(entries));
  if (!result.success) {
    // A misspelt key is also a missing one, and its spelling is the more useful news.
    const issue = result.issues.find(({ expected }) => expected === "never") ?? result.issues[0];
    const key = String(issue.path?.[0]?.key);
    throw new UsageError(`${layerOf(key).origin(key)}: ${describeIssue(issue)}`);
  }

  const { dir, queriesDir } = result.output;
  return {
    ...result.output,
    baseDir,
    dir: resolve(layerOf("dir").baseDir, dir),
    queriesDir: queriesDir && resolve(layerOf("queriesDir").baseDir, queriesDir),
  };
}

function environmentValues(): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(VARIABLE_OF_KEY).map(([key, variable]) => [
      key,
      process.env[variable]?.trim() || undefined,
    ]),
  );
}

function describeIssue(issue: v.BaseIssue<unknown>): string {
  const key = (issue.path ?? [])
    .map((step) => (typeof step.key === "number" ? `[${step.key}]` : `.${String(step.key)}`))
    .join("")
    .slice(1);
  if (issue.expected === "never") return `unknown key "${key}". ${issue.message}`;
  if (issue.input === undefined) return `"${key}" is missing`;
  const received = SECRET_KEY.test(key) ? "" : `, got ${issue.received.slice(0, 80)}`;
  return `"${key}": expected ${issue.message}${received}`;
}
