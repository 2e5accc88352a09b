// What the databases stack needs beyond its packages.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { madeOnce, node24 } from "../support/installs.mjs";
import manifest from "./databases/package.json" with { type: "json" };
import { binOf, packagesOf } from "./stack.mjs";

/** Built with the headers of 24.21, better-sqlite3 12 aborts in garbage collection, also without the preload. */
const HEADERS = "24.9.0";

const run = (command, args, cwd, env) =>
  execFileSync(command, args, { cwd, env: { ...process.env, ...env }, stdio: "pipe", maxBuffer: 2 ** 26 });

/** Compiles better-sqlite3 for Node.js 24. That takes a minute even without optimising, so the result is kept. */
export function buildBetterSqlite3() {
  const source = join(packagesOf("databases"), "node_modules/better-sqlite3");
  const addon = "build/Release/better_sqlite3.node";
  const node = node24(HEADERS);
  const name = `reqhouse-better-sqlite3-${manifest.dependencies["better-sqlite3"]}-node-${HEADERS}`;
  const built = madeOnce(join(tmpdir(), name), (draft) => {
    const packages = join(node, "../../node_modules");
    const headers = readdirSync(packages).find((each) => existsSync(join(packages, each, "include")));
    cpSync(source, draft, { recursive: true });
    run("npm", ["run", "build-release"], draft, {
      PATH: dirname(node) + delimiter + process.env.PATH,
      npm_config_nodedir: join(packages, headers),
      CFLAGS: "-O0",
      CXXFLAGS: "-O0",
    });
  });
  cpSync(join(built, addon), join(source, addon));
}

/** Gives a folder with a Prisma client for each provider. */
export function generatePrismaClients() {
  return madeOnce(join(packagesOf("databases"), "prisma-clients"), (draft) => {
    for (const provider of ["mysql", "sqlite"]) {
      const schema = `
        generator client {
          provider = "prisma-client-js"
          output = "./${provider}"
        }
        datasource db {
          provider = "${provider}"
        }
        model users {
          id Int @id
          email String @unique
        }`;
      writeFileSync(join(draft, "schema.prisma"), schema);
      // Generating needs no schema engine. Naming any file as one keeps Prisma from downloading it.
      const env = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" };
      run(process.execPath, binOf("databases", "prisma", "generate", "--no-hints").slice(1), draft, env);
    }
  });
}
