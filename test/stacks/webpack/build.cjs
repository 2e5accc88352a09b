// node build.cjs ENTRY TARGET FILE. A FILE that ends in .mjs is an ES module.
const { resolve } = require("node:path");
const webpack = require("webpack");

const [entry, target, filename] = process.argv.slice(2);
const isModule = filename.endsWith(".mjs");
const config = {
  mode: "production",
  entry: resolve(entry),
  target,
  output: { path: resolve("out"), filename, module: isModule },
  experiments: { outputModule: isModule },
};

webpack(config, (error, stats) => {
  if (!error && !stats.hasErrors() && !stats.hasWarnings()) return;
  console.error(error ?? stats.toString("errors-warnings"));
  process.exitCode = 1;
});
