// Looks around the working directory, for a command that was run in the wrong one.
import { type Dirent, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const DEPTH = 3;
const MAX_FOLDERS = 3000;
/** Builds that are started in their own folder. */
const BUILDS = [".next", ".output"];

export interface Manifest {
  name?: string;
  version?: string;
  main?: string;
  scripts?: Record<string, unknown>;
  workspaces?: unknown;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

export function manifestIn(folder: string): Manifest | undefined {
  try {
    return Object(JSON.parse(readFileSync(join(folder, "package.json"), "utf8").trimStart()));
  } catch {
    return undefined;
  }
}

/** It starts with `folder` itself. */
export function foldersAbove(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersAbove(dirname(folder))];
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The nearest first. */
export function foldersBelow(root: string): string[] {
  const isWorthALook = (entry: Dirent): boolean =>
    entry.isDirectory() && (BUILDS.includes(entry.name) || !/^(\.|node_modules$)/.test(entry.name));
  const found: string[] = [];
  let level = [root];
  for (let depth = 0; depth < DEPTH; depth++) {
    level = level
      .flatMap((folder) =>
        entriesOf(folder)
          .filter(isWorthALook)
          .map(({ name }) => join(folder, name)),
      )
      .slice(0, MAX_FOLDERS - found.length);
    found.push(...level);
  }
  return found;
}

export function workspaceRoot(folder: string): string | undefined {
  return foldersAbove(folder).find(
    (each) => existsSync(join(each, "pnpm-workspace.yaml")) || manifestIn(each)?.workspaces,
  );
}

/** As a word for a shell in the working directory. */
export function shellPath(path: string): string {
  const text = relative(process.cwd(), path) || ".";
  return /^[\w@./][\w@./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
