// The processes that descend from one command, detached ones too. They are known by a variable that they inherit.
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { eventually } from "../../support/wait.mjs";

function unlessEnded(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Those that are left end with the test. Call it after making the sandbox, so that they end before it goes. */
export function processFamily() {
  const id = randomUUID();
  const isMember = (pid) => unlessEnded(() => readFileSync(`/proc/${pid}/environ`, "latin1").includes(id));
  const pids = () => readdirSync("/proc").map(Number).filter(Boolean).filter(isMember);
  const signal = (name) => pids().map((pid) => unlessEnded(() => process.kill(pid, name)));
  const end = (name) => eventually(() => signal(name).length === 0);
  onTestFinished(() => end("SIGKILL"), 90_000);
  return { env: { TEST_FAMILY: id }, signal, end };
}
