import { bin } from "./stack.mjs";

const VARYING_FILES = [
  // Caches and timings.
  /^(cache|diagnostics|trace)\b/,
  // Each build's random keys.
  /(prerender|server-reference|middleware)-manifest\.|preview-props/,
  // Routes, in the order in which the compilers finished them.
  /(pages|app-build|app-paths|app-path-routes)-manifest\./,
];

const VARIES = [
  [/\b(in|took) [\d.]+(ms|s|min)\b/g, "$1 TIME"],
  // The table of routes names the time of a slow page, and pads its columns to fit.
  [/ \(\d+ ms\)/g, ""],
  [/^(?:[┌├└│+ ] |Route \().*/gm, (line) => line.replace(/ +/g, " ").trimEnd()],
  // The random placeholder for a parameter that is not known yet.
  [/%%drp:\w+:\w+%%/g, "PARAMETER"],
  // Whether these lines are printed depends on the machine's speed.
  [/^( +Generating static pages|✓ Finished .*filesystem cache)[^\n]*\n/gm, ""],
];

/** The commands of a Next.js app, and what differs between any two of its runs. Its config must fix the build id. */
export function nextStack(...buildFlags) {
  return {
    build: { command: bin("next", "build", ...buildFlags), output: ".next", varyingFiles: VARYING_FILES },
    start: bin("next", "start", "--hostname", "127.0.0.1"),
    varies: VARIES,
    burstSize: 150,
  };
}
