import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { types } from "node:util";
import { describeError, errorCode, UsageError } from "./errors";
import { readTextFile } from "./text-file";
import { isPlainObject } from "./values";

const EXTENSIONS = ["js", "cjs", "mjs", "json"];

export function findConfigFile(): string | undefined {
  const named = process.env.REQHOUSE_CONFIG;
  if (!named) return EXTENSIONS.map((extension) => resolve(`reqhouse.config.${extension}`)).find(existsSync);
  if (!existsSync(named)) throw new UsageError(`REQHOUSE_CONFIG: there is no file ${resolve(named)}`);
  return resolve(named);
}

export function readConfigFile(file: string): Record<string, unknown> {
  let content: unknown;
  try {
    content = file.toLowerCase().endsWith(".json") ? readJson(file) : readModule(file);
  } catch (error) {
    const isAsync = errorCode(error) === "ERR_REQUIRE_ASYNC_MODULE";
    throw new UsageError(
      `${file}: ${isAsync ? "a config cannot use top-level await" : describeError(error)}`,
    );
  }
  if (isPlainObject(content) && !types.isPromise(content)) return content;
  throw new UsageError(`${file}: expected the config to be an object (in a module, its default export)`);
}

function readModule(file: string): unknown {
  const loaded = require(file);
  return types.isModuleNamespaceObject(loaded) || loaded?.__esModule ? loaded.default : loaded;
}

function readJson(file: string): unknown {
  const text = readTextFile(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    // V8 quotes the text around a mistake, which may hold a password.
    const reason = describeError(error).replace(/, (\.\.\.)?".*$/, "");
    const position = /position (\d+)/.exec(reason)?.[1];
    const line = position ? ` on line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw new Error(`not valid JSON${line}: ${reason}`);
  }
}
