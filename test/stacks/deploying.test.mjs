// Follows docs/deploying.md with the packed package, installed as a user installs it, and the embedded engine.
import { chownSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { textOf } from "../package/manual.mjs";
import { compareStack } from "../support/compare.mjs";
import { accepts, send } from "../support/http.mjs";
import { node24, QUIET, run } from "../support/installs.mjs";
import { systemProgram } from "../support/programs.mjs";
import { PRELOAD, sandbox } from "../support/sandbox.mjs";
import { eventually, freePort } from "../support/wait.mjs";
import { asPlainUser, buildImage, containerCommand, plainUser } from "./recipes/dockerfile.mjs";
import { processFamily } from "./recipes/processes.mjs";
import { Customer, copyShopTo, MANIFEST, startBackends, TARBALL, waitingIn } from "./recipes/shop.mjs";
import { packagesOf } from "./stack.mjs";

const INSTALL_TIMEOUT_MS = 900_000;
const OFFLINE = {
  PM2_DISCRETE_MODE: "true",
  PM2_DISABLE_VERSION_CHECK: "true",
  YARN_ENABLE_TELEMETRY: "0",
  npm_config_update_notifier: "false",
};

/** The code blocks under a heading of the page. */
function recipe(heading) {
  const sections = textOf("docs/deploying.md").split(/^## /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code);
}
const linesOf = (code) => code.trim().split("\n");

let backends;
beforeAll(async () => {
  backends = await startBackends();
  return backends.close;
});

/** A sandbox without reqhouse, whose shell has pm2, pnpm and yarn. */
async function machine({ within, env } = {}) {
  const port = await freePort();
  const box = sandbox({ embedded: true, within, env: { ...OFFLINE, ...backends.env, PORT: port, ...env } });
  const family = processFamily();
  const tools = join(packagesOf("deploying"), "node_modules/.bin");
  Object.assign(box.env, family.env, { PATH: tools + delimiter + box.env.PATH });
  rmSync(join(box.cwd, "node_modules"), { recursive: true });
  const sh = async (script, options) => {
    const { code, stdout, stderr } = await box.spawn("sh", ["-ec", script], options).exited;
    expect(code, `${script}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  };
  const serve = async ([program, ...args], options) => {
    const app = box.spawn(program, args, options);
    await eventually(() => app.child.exitCode !== null || accepts(port), 180_000);
    expect(app.child.exitCode, app.stdout + app.stderr).toBe(null);
    return app;
  };
  return { box, family, sh, serve, customer: new Customer(port) };
}

/** Only the app can have started it, as long as the test has run no command of ours. */
const engineStarted = (dir) => eventually(() => existsSync(join(dir, "engine/state.json")), 180_000);

function unlessReset(error) {
  if (error.code !== "ECONNRESET") throw error;
}

describe("installed by npm", () => {
  const [context, root] = ["context", "image"].map((name) =>
    mkdtempSync(join(tmpdir(), `reqhouse-${name}-`)),
  );
  const [dockerfile, dockerCommands] = recipe("Docker");
  let image;

  beforeAll(() => {
    copyShopTo(context);
    writeFileSync(join(context, "package.json"), JSON.stringify(MANIFEST));
    run(context, "npm", "install", "--package-lock-only", ...QUIET, `./${TARBALL}`);
    image = buildImage(dockerfile, context, root);
  }, INSTALL_TIMEOUT_MS);
  afterAll(() => {
    for (const folder of [context, root]) rmSync(folder, { recursive: true, force: true });
  });

  test("Docker: containers that follow each other on one volume lose nothing", async () => {
    const { sh, serve, customer } = await machine();
    const [, runLine, execLine] = linesOf(dockerCommands);
    const dir = image.env.REQHOUSE_DIR;
    expect(image.volumes).toEqual([dir]);
    expect(root + /-v [\w-]+:(\S+)/.exec(runLine)[1]).toBe(dir);
    const inImage = { cwd: image.cwd, env: { ...image.env, HOME: join(dir, "../nowhere") } };

    for (const [init, STOP_ON] of [[runLine.includes("--init")], [false, "SIGTERM"]]) {
      const env = { ...inImage.env, STOP_ON };
      const container = await serve(containerCommand(image, { init }), { ...inImage, env });
      const { pid, uid, node } = await customer.process();
      expect([pid === 1, uid, node]).toEqual([!init, plainUser, expect.stringMatching(/^24\./)]);
      await customer.shop(5);
      await eventually(() => waitingIn(dir).length === 0 && existsSync(join(dir, "engine/state.json")));
      await customer.shop(5);
      const { pid: outer } = container.child;
      process.kill(Number(readFileSync(`/proc/${outer}/task/${outer}/children`, "utf8")), "SIGTERM");
      expect(await container.exited).toMatchObject({ code: STOP_ON ? 0 : 143, stderr: "" });
    }

    await serve(containerCommand(image, { init: true }), inImage);
    const command = execLine.replace("docker exec shop", image.user.join(" "));
    await customer.expectRows((line) => sh(line, inImage), command);
  });

  test("systemd: the unit is valid, and its stop leaves no process and loses nothing", async () => {
    const { box, family, sh, serve, customer } = await machine();
    const [unit, commands] = recipe("systemd");
    const here = (text) =>
      text
        .replace("/usr/bin/node", join(root, "bin/node"))
        .replace("/srv/shop", image.cwd)
        .replace("/var/lib", join(root, "var/lib"));
    const setting = (name) => new RegExp(`^${name}=(.*)$`, "m").exec(here(unit))?.[1];
    const file = box.write("shop.service", here(unit));
    expect(await box.spawn(systemProgram("systemd-analyze"), ["verify", file]).exited).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining("shop.service"),
    });
    const state = join(root, "var/lib", setting("StateDirectory"));
    mkdirSync(state, { recursive: true });
    chownSync(state, plainUser, -1);
    const command = [
      ...asPlainUser,
      "env",
      ...`${setting("Environment")} ${setting("ExecStart")}`.split(" "),
    ];

    expect(setting("KillMode")).toBeUndefined();
    for (let start = 0; start < 2; start++) {
      const service = await serve(command, { cwd: setting("WorkingDirectory") });
      await customer.shop(5);
      await engineStarted(join(state, "reqhouse"));
      await customer.shop(5);
      // The default KillMode signals every process, and those that are left once the main one has ended.
      family.signal("SIGTERM");
      expect(await service.exited).toMatchObject({ signal: "SIGTERM" });
      await family.end("SIGTERM");
    }
    const asUser = here(commands)
      .trim()
      .replace("sudo -u shop", `${asPlainUser.join(" ")} env`);
    await customer.expectRows((line) => sh(line, { env: { PATH: image.env.PATH } }), asUser);
  });

  test("pm2: a cluster records through a reload, and after it is resurrected from another directory", async () => {
    const home = mkdtempSync(join(root, "pm2-"));
    const { box, sh, customer } = await machine({
      within: image.cwd,
      env: {
        PM2_HOME: home,
        PM2_KILL_TIMEOUT: "60000",
        PM2_GRACEFUL_LISTEN_TIMEOUT: "60000",
        STOP_ON: "SIGINT",
      },
    });
    const [ecosystem, commands] = recipe("pm2");
    copyShopTo(box.cwd);
    box.write("package.json", JSON.stringify(MANIFEST));
    const elsewhere = { cwd: home };
    const workers = new Set();
    const workersSeen = (count) =>
      eventually(async () => workers.add((await customer.process()).pid).size === count);

    await sh("pm2 ping", elsewhere);
    const withVariable = ecosystem.replace(/node_args.*/, `env: { NODE_OPTIONS: "${PRELOAD}" },`);
    await sh(`pm2 start ${box.write("variable.config.cjs", withVariable)}`);
    await workersSeen(2);
    await sh("pm2 delete shop");
    expect(existsSync(box.dir), "NODE_OPTIONS records nothing").toBe(false);

    box.write("ecosystem.config.cjs", ecosystem);
    await sh(commands);
    await workersSeen(4);
    await customer.shop(10);
    await engineStarted(box.dir);
    let isReloading = true;
    const reload = sh("pm2 reload shop").finally(() => {
      isReloading = false;
    });
    // The daemon can hand a connection to a worker that is just ending, so that it never reaches the app.
    while (isReloading) await Promise.race([customer.shop(1).catch(unlessReset), reload]);
    await reload;
    await customer.shop(10);
    await sh("pm2 kill && pm2 resurrect", elsewhere);
    await eventually(() => customer.process());
    await customer.shop(5);
    await sh("pm2 kill");
    await customer.expectRows(sh, "npx --no reqhouse query endpoints");
  });
});

/** The package's manifest with each script of the recipe. */
const manifests = (base) =>
  recipe("pnpm workspaces")
    .filter((code) => code.startsWith("{"))
    .map((code) => JSON.stringify({ ...base, ...JSON.parse(code.replace("next start", "node server.js")) }));

/** Nothing but the app and its courier starts the engine or empties the spool here. */
async function serveAndStop({ serve, customer }, startLine, dir, env) {
  const app = await serve(startLine.split(" "), { env });
  const { pid, node } = await customer.process();
  await customer.shop(5);
  await engineStarted(dir);
  await customer.shop(5);
  process.kill(pid, "SIGTERM");
  expect((await app.exited).stderr).not.toContain("reqhouse:");
  await eventually(() => expect(waitingIn(dir)).toEqual([]));
  return node;
}

test("pnpm: a workspace's package records, and is asked from the root", async () => {
  const workspace = await machine();
  const { box, sh, customer } = workspace;
  const [startLine, askLine] = linesOf(recipe("pnpm workspaces")[1]);
  box.write("pnpm-workspace.yaml", "packages:\n  - apps/*\n");
  const manifest = box.write("apps/api/package.json", JSON.stringify({ ...MANIFEST, name: "api" }));
  const api = dirname(manifest);
  copyShopTo(api);
  await sh(`pnpm add --prefer-offline ./${TARBALL}`, { cwd: api });

  const withVariable = await box.spawn("sh", ["-c", startLine], { env: { NODE_OPTIONS: PRELOAD } }).exited;
  expect(withVariable.stderr).toContain("Cannot find module 'reqhouse/register'");
  for (const text of manifests(JSON.parse(readFileSync(manifest, "utf8")))) {
    writeFileSync(manifest, text);
    await serveAndStop(workspace, startLine, join(api, ".reqhouse"));
  }
  await customer.expectRows(sh, askLine);
  expect(existsSync(box.dir)).toBe(false);
});

test("Yarn: under Plug'n'Play the engine and the courier start, on both versions of Node.js", async () => {
  const registry = run(tmpdir(), "npm", "config", "get", "registry").trim();
  const project = await machine({
    env: { YARN_NPM_REGISTRY_SERVER: registry, YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname },
  });
  const { box, sh, customer } = project;
  const [commands, otherPlatforms] = recipe("Yarn Plug'n'Play");
  const [addLine, startLine, askLine] = linesOf(commands);
  const dependencies = { ...MANIFEST.dependencies, hono: "4.13.27", "@hono/node-server": "2.1.13" };
  const manifest = box.write(
    "package.json",
    JSON.stringify({ ...MANIFEST, dependencies, ...JSON.parse(otherPlatforms) }),
  );
  copyShopTo(box.cwd);
  await sh(addLine);
  expect([".pnp.cjs", "node_modules"].map((name) => existsSync(join(box.cwd, name)))).toEqual([true, false]);

  const nodes = [process.execPath, node24()];
  for (const [index, text] of manifests(JSON.parse(readFileSync(manifest, "utf8"))).entries()) {
    writeFileSync(manifest, text);
    const PATH = dirname(nodes[index]) + delimiter + box.env.PATH;
    const version = await serveAndStop(project, startLine, box.dir, { PATH });
    expect(run(box.cwd, nodes[index], "--version")).toBe(`v${version}\n`);
    await sh("yarn reqhouse stop");
  }
  await customer.expectRows(sh, askLine);

  // The comparison counts rows from none.
  await sh("yarn reqhouse stop && rm -r .reqhouse");
  const loaders = ["--require", "./.pnp.cjs", "--experimental-loader", "./.pnp.loader.mjs"];
  await compareStack(box, {
    start: ["node", ...loaders, "server.js"],
    preload: `--require ./.pnp.cjs ${PRELOAD}`,
    requests: ["/orders/1", "/crashes/2"],
    burstSize: 100,
  });

  // No hook sees Hono's ES modules load, so they must be found.
  const hono = await project.serve(["yarn", "node", ...PRELOAD.split(" "), "hono.js"]);
  await send(customer.port, "/tags/new");
  expect(await box.requests(1, "path = '/tags/new'")).toMatchObject([{ route: "/tags/:name" }]);
  expect(hono.stderr).not.toContain("reqhouse:");
});
