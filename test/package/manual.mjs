// Finds examples in the README and the manual. Each comes as [file, text].
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/sandbox.mjs";

const files = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
export const textOf = (file) => readFileSync(join(ROOT, file), "utf8");
export const found = (pattern) =>
  files.flatMap((file) => [...textOf(file).matchAll(pattern)].map(([, text]) => [file, text]));
export const blocks = (language) => found(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"));
