import { expect } from "vitest";

/** Runs `reqhouse doctor`. `todo` has the findings that need doing, and `named` finds one by its name. */
export async function doctor(box, options, args = []) {
  const { code, stdout, stderr } = await box.cli(["doctor", "--format", "json", ...args], options);
  expect(stderr).toBe("");
  const findings = JSON.parse(stdout);
  const todo = findings.filter(({ fix }) => fix);
  expect(code, stdout).toBe(todo.length > 0 ? 1 : 0);
  return { findings, todo, named: (name) => findings.find((finding) => finding.name === name) };
}

/** Gives the sandbox's project these fields, and reqhouse among its dependencies. */
export function declare(box, dependencies, fields) {
  const manifest = { name: "test-app", dependencies: { reqhouse: "*", ...dependencies }, ...fields };
  box.write("package.json", JSON.stringify(manifest));
}

/** A package that is known only by its name and version. */
export function standIn(box, name, version) {
  box.write(`node_modules/${name}/package.json`, JSON.stringify({ name, version }));
  box.write(`node_modules/${name}/index.js`, "");
}

/** The source of an app that runs `before` as it starts, and `within` for each request. */
export const serverWith = (before = "", within = "") => `${before}
  process.getBuiltinModule("node:http").createServer(async (request, response) => {
    ${within};
    response.end("ok");
  }).listen(process.env.PORT, "127.0.0.1");`;
