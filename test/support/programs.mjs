// The system programs that tests need: found on PATH, installed when we are root on Debian, else named in an error.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";

const DEBIAN_PACKAGES = {
  "redis-server": ["redis-server"],
  initdb: ["postgresql"],
  mariadbd: ["mariadb-server"],
  chromium: ["chromium", "fonts-liberation"],
  openssl: ["openssl"],
  script: ["bsdutils"],
  "systemd-analyze": ["systemd"],
  tini: ["tini"],
  unshare: ["util-linux"],
};
const DEBIAN_POSTGRES = "/usr/lib/postgresql";

function find(name) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const offPath = ["/usr/sbin", ...versions.map((version) => join(DEBIAN_POSTGRES, version, "bin"))];
  return [...process.env.PATH.split(delimiter), ...offPath]
    .map((folder) => join(folder, name))
    .find(existsSync);
}

export function systemProgram(name) {
  const path = find(name);
  if (path) return path;
  throw new Error(
    `These tests need "${name}" on PATH. On Debian: apt-get install ${DEBIAN_PACKAGES[name].join(" ")}`,
  );
}

/** Runs once before all tests, so that no test's time limit has to cover a download. */
export function setup() {
  const missing = Object.keys(DEBIAN_PACKAGES).filter((name) => !find(name));
  if (missing.length === 0 || process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return;
  const options = {
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
    stdio: ["ignore", "ignore", "inherit"],
  };
  const packages = missing.flatMap((name) => DEBIAN_PACKAGES[name]);
  console.error(`Installing ${packages.join(", ")}…`);
  execFileSync("apt-get", ["update", "-qq"], options);
  execFileSync("apt-get", ["install", "-y", "-qq", "--no-install-recommends", ...packages], options);
}
