import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { loadConfig } from "../../config/load";
import type { Config } from "../../config/schema";
import { Catalog } from "../../queries/saved/catalog";
import type { QueryInput } from "../../queries/saved/parameters";
import { runSavedQuery } from "../../queries/saved/run";
import { holdingProcess } from "../../schema/engine/connection";
import { stopEngine } from "../../schema/engine/embedded";
import type { Store } from "../../schema/store/store";
import { openShop } from "../demo/open-shop";
import { printResult, say } from "../output";
import { catchUp, withStore } from "../with-store";

const DEMO_DIR = ".reqhouse/demo";

/** Only the first `width` columns are shown, so that the tables fit a terminal. */
const REPORTS: { name: string; width: number; input?: QueryInput }[] = [
  { name: "endpoints", width: 8 },
  { name: "regressions", width: 6, input: { limit: 3 } },
  { name: "n-plus-one", width: 5 },
  { name: "slow-queries", width: 4, input: { limit: 3 } },
  { name: "outgoing", width: 7 },
  { name: "exceptions", width: 3 },
  { name: "referrers", width: 3 },
  { name: "funnel", width: 4, input: { steps: ["product", "cart", "purchase"] } },
];

/** The demo has a store of its own, whatever this shell is set up for. */
function demoConfig(): Config {
  for (const name of Object.keys(process.env)) if (/^(REQHOUSE|OTEL)_/.test(name)) delete process.env[name];
  process.env.REQHOUSE_DIR = resolve(DEMO_DIR);
  process.env.REQHOUSE_CONFIG = join(__dirname, "../demo/reqhouse.config.js");
  return loadConfig();
}

async function printReports(store: Store): Promise<void> {
  const catalog = new Catalog();
  for (const { name, width, input = {} } of REPORTS) {
    const query = catalog.get(name);
    process.stdout.write(`\nreqhouse query ${name}: ${query.description}\n\n`);
    const { columns, rows } = await runSavedQuery(store, query, input);
    printResult({ columns: columns.slice(0, width), rows }, "table");
  }
}

async function showInspector(config: Config, startedAt: Date): Promise<void> {
  const {
    serveInspector,
  }: typeof import("../../dashboards/inspector/serve") = require("../../dashboards/inspector/serve");
  const { url } = await serveInspector(config).catch(() => serveInspector(config, { port: 0 }));
  const range = `from=${startedAt.toISOString()}&to=${new Date().toISOString()}`;
  say(`The inspector is at ${url}?${range} (Ctrl-C ends it)`);
}

export function demoCommand(): Command {
  return new Command("demo")
    .description("record a small shop's traffic and print reports; on a terminal, then serve the inspector")
    .action(async () => {
      const startedAt = new Date();
      const config = demoConfig();
      await holdingProcess(stopEngine(config.dir));
      rmSync(config.dir, { recursive: true, force: true });
      await withStore(config, async (store) => {
        await store.server();
        say("Browsing two releases of a small shop…");
        say(`Sent ${await openShop()} requests.`);
        await catchUp(config, store);
        await printReports(store);
      });
      say("");
      say(`Ask more with: REQHOUSE_DIR=${DEMO_DIR} npx reqhouse query`);
      if (process.stdout.isTTY) await showInspector(config, startedAt);
    });
}
