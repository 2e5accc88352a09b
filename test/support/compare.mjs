// The standing guard: an app builds and behaves the same without and with the preload.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Agent } from "node:http";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { PRELOAD } from "./sandbox.mjs";
import { eventually, freePort } from "./wait.mjs";

const PROBE = `--require ${JSON.stringify(join(import.meta.dirname, "heap-probe.cjs"))}`;
const BURST_AGENT = "burst";
/** The first warms the app up. A leak shows in each of the others, and a buffer or cache that fills late does not. */
const BURSTS = 4;
const ALLOWED_BYTES_PER_REQUEST = 50;
const ALLOWED_NOISE_BYTES = 80_000;

/**
 * @typedef {object} Stack
 * @property {string[]} start A program and its arguments, which serve on 127.0.0.1 at `PORT`.
 * @property {(string | Request)[]} requests A string is "/path" or "POST /path".
 * @property {Build} [build]
 * @property {object} [env]
 * @property {[RegExp, string][]} [varies] Replacements for what differs between any two runs, besides Date and the port.
 * @property {number} [burstSize] Requests in each burst. Fewer are faster, and hide more of a leak in the noise.
 * @property {(app: object) => Promise<unknown>} [use] More to do with the running app. Its results must be equal too.
 * @property {string} [preload] NODE_OPTIONS of the recorded side.
 *
 * @typedef {object} Request Besides these, the options of `send`.
 * @property {string} path
 * @property {boolean} [once] Keeps it out of the bursts.
 *
 * @typedef {object} Build
 * @property {string[]} command
 * @property {string} output The folder that it writes, which is removed before each build.
 * @property {RegExp[]} [varyingFiles] Those that differ between any two builds.
 */

/**
 * Builds and runs the stack in the sandbox, first bare and then preloaded, and fails on any difference. Gives the
 * preloaded side's `build`, `answers` and `used`, and the `rows` of `requests` without those of the bursts.
 * @param {Stack} stack
 */
export async function compareStack(box, { preload = PRELOAD, burstSize = 300, ...rest }) {
  const stack = { ...rest, burstSize, requests: rest.requests.map(asRequest) };
  const bare = await runSide(box, stack, "");
  const recorded = await runSide(box, stack, preload);

  const ourLines = [bare, recorded].flatMap(({ build, end }) => [
    ...(build?.ourLines ?? []),
    ...end.ourLines,
  ]);
  expect(ourLines, "our lines on stderr").toEqual([]);
  if (stack.build) await expectSameBuild(box, stack, preload, bare.build, recorded.build);
  expect(recorded.answers, "the responses").toEqual(bare.answers);
  expect(recorded.used, "the results of use").toEqual(bare.used);
  expect(recorded.burstStatuses, "the statuses in the bursts").toEqual(bare.burstStatuses);
  expect(recorded.end, "the output and exit").toEqual(bare.end);
  const extraGrowth = Math.min(...recorded.growths) - Math.max(0, Math.min(...bare.growths));
  expect(extraGrowth, `the heap grew by ${recorded.growths} bytes, and bare by ${bare.growths}`).toBeLessThan(
    ALLOWED_NOISE_BYTES + ALLOWED_BYTES_PER_REQUEST * burstSize,
  );
  const { build, answers, used, rows } = recorded;
  return { build, answers, used, rows };
}

function asRequest(request) {
  if (typeof request !== "string") return request;
  const [path, method] = request.split(" ").reverse();
  return { path, method };
}

const steadying =
  (varies = []) =>
  (text) =>
    varies.reduce((result, rule) => result.replace(...rule), text);
const envOf = (stack, preload) => ({ NODE_ENV: "production", ...stack.env, NODE_OPTIONS: preload });
const buildWith = (box, stack, preload) =>
  runBuild(box, stack.build, envOf(stack, preload), steadying(stack.varies));

/** Compilers that run side by side may write in another order. A change that the preload makes is in every build. */
async function expectSameBuild(box, stack, preload, bare, recorded) {
  if (isDeepStrictEqual(recorded, bare)) return;
  const bareBuilds = [bare, await buildWith(box, stack, "")];
  const recordedBuilds = [recorded, await buildWith(box, stack, preload)];
  if (!recordedBuilds.some((one) => bareBuilds.some((other) => isDeepStrictEqual(one, other))))
    expect(recorded, "the build").toEqual(bare);
}

async function runSide(box, stack, preload) {
  const port = String(await freePort());
  const steady = steadying([[new RegExp(`:${port}\\b`, "g"), ":PORT"], ...(stack.varies ?? [])]);
  const env = envOf(stack, preload);
  const build = stack.build && (await buildWith(box, stack, preload));

  const probeFile = join(box.cwd, ".heap-probe");
  const [program, file, ...args] = stack.start;
  const app = await box.startApp(file, {
    node: executable(box, program),
    args,
    env: { ...env, PORT: port, HEAP_PROBE_FILE: probeFile, NODE_OPTIONS: `${PROBE} ${preload}` },
  });
  const answers = [];
  for (const request of stack.requests)
    answers.push(answerOf(request, await app.send(request.path, request), steady));
  const rows = preload ? await box.requests(stack.requests.length) : undefined;
  const used = await stack.use?.(app);

  const burstStatuses = [];
  const heaps = [];
  for (let burst = 1; burst <= BURSTS; burst++) {
    burstStatuses.push(await sendBurst(app, stack));
    // Rows on their way are no leak, and a heap that stays level because nothing is recorded proves nothing.
    if (preload) await expectBurstRows(box, burst * stack.burstSize);
    heaps.push(await heapSize(probeFile));
  }
  const growths = heaps.slice(1).map((bytes, index) => bytes - heaps[index]);
  return { build, answers, rows, used, burstStatuses, growths, end: endOf(await app.stop(), steady) };
}

const executable = (box, program) => (program === "node" ? box.node : program);

async function runBuild(box, { command: [program, ...args], output, varyingFiles }, env, steady) {
  const folder = join(box.cwd, output);
  rmSync(folder, { recursive: true, force: true });
  const end = await box.spawn(executable(box, program), args, { env }).exited;
  expect(end.code, `the build failed:\n${end.stdout}${end.stderr}`).toBe(0);
  const digestOf = (name) =>
    createHash("sha256")
      .update(steady(readFileSync(join(folder, name), "latin1")))
      .digest("hex");
  const files = filesIn(folder)
    .filter((name) => !varyingFiles?.some((pattern) => pattern.test(name)))
    .map((name) => [steady(name), digestOf(name)]);
  return { ...endOf(end, steady), stderr: steady(end.stderr), files: Object.fromEntries(files) };
}

/** It follows no links, by which a build may point at installed packages. */
function filesIn(root, folder = "") {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const name = join(folder, entry.name);
    if (entry.isDirectory()) return filesIn(root, name);
    return entry.isFile() ? name : [];
  });
}

/** Headers keep their order and case, and `body` has one character for each byte. */
function answerOf({ method = "GET", path }, { status, rawHeaders, bytes }, steady) {
  const headers = rawHeaders.flatMap((name, index) =>
    index % 2 === 1 ? [] : steady(`${name}: ${/^date$/i.test(name) ? "DATE" : rawHeaders[index + 1]}`),
  );
  return { request: `${method} ${path}`, status, headers, body: steady(bytes.toString("latin1")) };
}

/** Of stderr, only our lines and Node's warnings: the app's stack traces may gain frames. */
function endOf({ code, signal, stdout, stderr }, steady) {
  const ourLines = stderr.match(/^reqhouse:.*/gm) ?? [];
  const warnings = stderr.match(/(?<=^\(node:\d+\) ).*/gm) ?? [];
  return { code, signal, stdout: steady(stdout), ourLines, warnings };
}

/** One request at a time, so that the app prints in the same order on both sides. Gives the count of each status. */
async function sendBurst(app, { requests, burstSize }) {
  const repeated = requests.filter(({ once }) => !once);
  const agent = new Agent({ keepAlive: true });
  const counts = {};
  for (let sent = 0; sent < burstSize; sent++) {
    const request = repeated[sent % repeated.length];
    const headers = { ...request.headers, "user-agent": BURST_AGENT };
    const { status } = await app.send(request.path, { ...request, headers, agent });
    counts[status] = (counts[status] ?? 0) + 1;
  }
  agent.destroy();
  return counts;
}

function expectBurstRows(box, count) {
  const query = `SELECT toUInt32(count()) AS count FROM requests WHERE user_agent = '${BURST_AGENT}'`;
  return eventually(async () => expect(await box.sql(query), "the bursts' rows").toEqual([{ count }]));
}

function heapSize(probeFile) {
  const read = () => JSON.parse(readFileSync(probeFile, "utf8"));
  const { pid } = read();
  writeFileSync(probeFile, "{}");
  process.kill(pid, "SIGURG");
  return eventually(() => read().bytes ?? false);
}
