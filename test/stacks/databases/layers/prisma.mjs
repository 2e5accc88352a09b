// With Prisma's own spans on, each of which tells of a query that the driver runs.
import { mkdtempSync } from "node:fs";
import { createRequire } from "node:module";
import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import Database from "better-sqlite3";
import { SCHEMA } from "../values.mjs";
import { OPTIONS } from "./mariadb.mjs";

const require = createRequire(import.meta.url);

function layer(provider, adapter) {
  const { PrismaClient } = require(`${process.env.PRISMA_CLIENTS}/${provider}`);
  const prisma = new PrismaClient({ adapter });
  return {
    find: (id) => prisma.users.findFirst({ where: { id } }),
    add: (id, email) => prisma.$executeRaw`insert into users values (${id}, ${email})`,
    missing: (value) => prisma.$queryRaw`select id from missing where email = ${value}`,
    transaction: () =>
      prisma.$transaction((inside) => inside.users.findFirst({ where: { id: 1 } }), {
        maxWait: 60_000,
        timeout: 60_000,
      }),
  };
}

function sqliteFile() {
  const path = `${mkdtempSync("prisma-")}/db`;
  new Database(path).exec(SCHEMA.join(";")).close();
  return { url: `file:${path}` };
}

export function connect() {
  new (require("@prisma/instrumentation").PrismaInstrumentation)().enable();
  return {
    "prisma-mariadb": layer("mysql", new PrismaMariaDb({ ...OPTIONS, noControlAfterUse: true })),
    "prisma-better-sqlite3": layer("sqlite", new PrismaBetterSqlite3(sqliteFile())),
    "prisma-libsql": layer("sqlite", new PrismaLibSql(sqliteFile())),
  };
}
