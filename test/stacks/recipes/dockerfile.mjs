// Follows a Dockerfile without Docker. A folder stands for the image's root, and `nobody` for its user.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { node24 } from "../../support/installs.mjs";
import { systemProgram } from "../../support/programs.mjs";
import { cleanEnvironment } from "../../support/sandbox.mjs";

const isRoot = process.getuid() === 0;
const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", isRoot ? [flag, "nobody"] : [flag])));

export const asPlainUser = isRoot ? ["setpriv", `--reuid=${uid}`, `--regid=${gid}`, "--clear-groups"] : [];
export const plainUser = uid;

/** Gives { cwd, env, volumes, user, command }, with paths under `root`. */
export function buildImage(dockerfile, context, root) {
  chmodSync(root, 0o755);
  const image = { cwd: root, env: {}, volumes: [], user: [] };
  const inRoot = (text) => text.replace(/(?<=^|[ =])\//g, `${root}/`);
  const shell = (cwd, script) =>
    execFileSync("sh", ["-ec", script], {
      cwd,
      env: {
        ...cleanEnvironment(),
        npm_config_prefer_offline: "true",
        npm_config_audit: "false",
        ...image.env,
      },
      stdio: "pipe",
    });
  const instructions = {
    FROM(name) {
      if (name !== "node:24-slim") throw new Error(`nothing stands in for ${name}`);
      // The plain user may not enter the folder that it is installed in.
      shell(root, `mkdir bin && (ln "${node24()}" bin || cp "${node24()}" bin)`);
      image.env.PATH = [join(root, "bin"), dirname(process.execPath), process.env.PATH].join(delimiter);
    },
    WORKDIR(path) {
      image.cwd = inRoot(path);
      mkdirSync(image.cwd, { recursive: true });
    },
    COPY: (paths) => shell(context, `cp -R ${paths.replace(/\S+$/, (target) => join(image.cwd, target))}`),
    RUN: (script) => shell(image.cwd, inRoot(script).replace("chown node", `chown ${uid}`)),
    VOLUME: (path) => image.volumes.push(inRoot(path)),
    ENV(pairs) {
      for (const [, name, value] of inRoot(pairs).matchAll(/(\w+)=(\S+)/g)) image.env[name] = value;
    },
    USER() {
      image.user = asPlainUser;
    },
    CMD(words) {
      image.command = JSON.parse(words);
    },
  };
  for (const [, name, rest] of dockerfile.matchAll(/^(\w+) (.*)$/gm)) instructions[name](rest);
  return image;
}

/** The command that runs the image in a PID namespace, where all processes are killed when the first one ends. */
export function containerCommand(image, { init }) {
  const namespaces = [...(isRoot ? [] : ["--map-current-user"]), "--pid", "--fork", "--mount-proc"];
  const first = init ? [systemProgram("tini"), "--"] : [];
  return [systemProgram("unshare"), ...namespaces, ...image.user, ...first, ...image.command];
}
