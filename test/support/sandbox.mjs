// A scratch project with reqhouse "installed", its own database, and the processes a test starts in it.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { afterAll, expect, inject, onTestFinished } from "vitest";
import { loadConfig } from "../../dist/config/load.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { stopEngine } from "../../dist/schema/engine/embedded.js";
import { Store } from "../../dist/schema/store/store.js";
import { accepts, send } from "./http.mjs";
import { eventually, freePort } from "./wait.mjs";

export const ROOT = resolve(import.meta.dirname, "../..");
export const CLI = join(ROOT, "dist/cli/main.js");
export const PRELOAD = "--require reqhouse/register";

export const fixtureApp = (name) => join(ROOT, "test/apps", name);

/** The environment without anything that would steer reqhouse, npm or Node. */
export function cleanEnvironment() {
  const steers =
    /^(REQHOUSE_|OTEL_|NODE_OPTIONS$|NODE_ENV$|VITEST|npm_(?!config_(registry|userconfig|cache)))/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !steers.test(name)));
}

class Sandbox {
  #children = [];
  #stores = [];

  /**
   * `embedded` gives it an engine of its own in place of a database on the shared one. `config` is an object or module
   * text. `within` is a folder whose installed packages it uses, in place of a link to this checkout. `node` is
   * the Node.js that runs its apps.
   */
  constructor({
    embedded = false,
    config,
    env = {},
    within,
    node = inject("node") ?? process.execPath,
  } = {}) {
    this.node = node;
    this.cwd = realpathSync(mkdtempSync(join(within ?? tmpdir(), "reqhouse-test-")));
    this.dir = join(this.cwd, ".reqhouse");
    this.write("package.json", JSON.stringify({ name: "test-app", version: "1.2.3" }));
    mkdirSync(join(this.cwd, "node_modules"));
    if (!within) symlinkSync(ROOT, join(this.cwd, "node_modules/reqhouse"));
    if (!embedded) {
      const { origin, username, password } = inject("clickhouse");
      this.database = `test_${randomUUID().replaceAll("-", "")}`;
      this.url = `${origin.replace("//", `//${username}:${password}@`)}/${this.database}`;
    }
    // Fixture apps lie in this repository, and would otherwise take its name.
    const identity = { OTEL_SERVICE_NAME: "test-app", OTEL_RESOURCE_ATTRIBUTES: "service.version=1.2.3" };
    this.env = {
      ...cleanEnvironment(),
      ...identity,
      PATH: dirname(node) + delimiter + process.env.PATH,
      NO_COLOR: "1",
      REQHOUSE_CLICKHOUSE_URL: this.url,
      ...env,
    };
    if (config) this.configure(config);
  }

  write(name, content) {
    const path = join(this.cwd, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  configure(config) {
    const text = typeof config === "string" ? config : `module.exports = ${JSON.stringify(config)};`;
    this.write("reqhouse.config.cjs", text);
  }

  /** Starts a program. `exited` resolves with { code, signal, stdout, stderr }. */
  spawn(command, args, { env, input, cwd = this.cwd } = {}) {
    const child = spawn(command, args, { cwd, env: { ...this.env, ...env } });
    const run = { child, stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        run[stream] += text;
      });
    }
    child.stdin.on("error", () => {}).end(input);
    run.exited = new Promise((done, failed) => {
      child.on("error", failed);
      child.on("close", (code, signal) => done({ code, signal, stdout: run.stdout, stderr: run.stderr }));
    });
    run.stop = (signal = "SIGTERM") => {
      child.kill(signal);
      return run.exited;
    };
    this.#children.push(run);
    return run;
  }

  /** Starts a server under the preload and waits until it listens on the PORT it is given. */
  async startApp(file, { env, args = [], node = this.node } = {}) {
    const port = Number(env?.PORT ?? (await freePort()));
    const app = this.spawn(node, [file, ...args], {
      env: { NODE_OPTIONS: PRELOAD, PORT: String(port), ...env },
    });
    const hasEnded = () => app.child.exitCode !== null || app.child.signalCode !== null;
    await eventually(async () => hasEnded() || accepts(port));
    if (hasEnded()) throw new Error(`${file} ended before it listened:\n${(await app.exited).stderr}`);
    return Object.assign(app, { port, send: (path, options) => send(port, path, options) });
  }

  cli(args, options) {
    return this.spawn(process.execPath, [CLI, ...args], options).exited;
  }

  /** The rows of a CLI command that must succeed. */
  async cliRows(args, options) {
    const { code, stdout, stderr } = await this.cli([...args, "--format", "json"], options);
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  }

  /** The checked config for use in this process, with the sandbox's store and not its config file. */
  config(options) {
    return loadConfig({ dir: this.dir, clickhouseUrl: this.url, ...options });
  }

  openStore(options) {
    this.#stores.push(new Store(this.config(options)));
    return this.#stores.at(-1);
  }

  get store() {
    return this.#stores[0] ?? this.openStore();
  }

  /** Reads straight from ClickHouse, as the writer. */
  sql(query, params) {
    return holdingProcess(this.store.select(query, params));
  }

  /** Waits for exactly `count` requests, and gives them oldest first. */
  requests(count, where = "1") {
    return eventually(async () => {
      const rows = await this.sql(`SELECT * FROM requests WHERE ${where} ORDER BY timestamp`);
      expect(rows.length, this.#children.map(({ stderr }) => stderr).join("")).toBe(count);
      return rows;
    });
  }

  async close() {
    for (const { child } of this.#children) child.kill("SIGKILL");
    if (this.url) {
      const { origin, username, password } = inject("clickhouse");
      const headers = { "X-ClickHouse-User": username, "X-ClickHouse-Key": password };
      await fetch(origin, { method: "POST", headers, body: `DROP DATABASE IF EXISTS ${this.database}` });
    }
    await Promise.all(this.#stores.map((store) => holdingProcess(store.close())));
    // The courier of an app that was just stopped may start the engine once more.
    await eventually(async () => {
      await holdingProcess(stopEngine(this.dir));
      rmSync(this.cwd, { recursive: true, force: true, maxRetries: 5 });
    });
  }
}

/** For one test. */
export function sandbox(options) {
  const box = new Sandbox(options);
  onTestFinished(() => box.close(), 60_000);
  return box;
}

/** For a file or a describe block; call it outside any test. */
export function suiteSandbox(options) {
  const box = new Sandbox(options);
  afterAll(() => box.close());
  return box;
}
