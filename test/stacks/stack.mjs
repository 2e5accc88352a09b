import { cpSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { sandbox } from "../support/sandbox.mjs";

/** A sandbox among the installed stacks, with the files of the folder test/stacks/`name`. */
export function stackSandbox(name) {
  const box = sandbox({ within: inject("stacks"), env: { NEXT_TELEMETRY_DISABLED: "1", DO_NOT_TRACK: "1" } });
  cpSync(join(import.meta.dirname, name), box.cwd, { recursive: true });
  return box;
}

/** The command that runs an installed package's program. */
export const bin = (name, ...args) => ["node", join(inject("stacks"), "node_modules/.bin", name), ...args];
