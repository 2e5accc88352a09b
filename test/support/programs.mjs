import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";

function find(name, folders) {
  return [...process.env.PATH.split(delimiter), ...folders()]
    .map((folder) => join(folder, name))
    .find(existsSync);
}

/** The path of a system program: from PATH or `folders()`, else installed from Debian's package when we are root. */
export function systemProgram(name, debianPackage, folders = () => []) {
  if (!find(name, folders) && process.getuid?.() === 0 && existsSync("/etc/debian_version")) {
    // Test files run side by side, and apt does not.
    const install = `apt-get update -qq && apt-get install -y -qq --no-install-recommends ${debianPackage}`;
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    execFileSync("flock", [join(tmpdir(), "reqhouse-apt.lock"), "sh", "-c", install], { env, stdio: "pipe" });
  }
  const path = find(name, folders);
  if (!path)
    throw new Error(`These tests need "${name}" on PATH. On Debian: apt-get install ${debianPackage}`);
  return path;
}
