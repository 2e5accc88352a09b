// The libraries that a process reports and `reqhouse doctor` lists: which versions are recorded, and what mends the rest.
import type { Library } from "./library";

type Details = Omit<Library, "name" | "kind">;

const ofKind = (kind: Library["kind"], libraries: Record<string, Details>): Library[] =>
  Object.entries(libraries).map(([name, details]) => ({ name, kind, ...details }));

const withSetRoute = (file: string, line: string): string =>
  `in ${file}: import { setRoute } from "reqhouse"; ${line}`;

const FRAMEWORKS = ofKind("framework", {
  express: { versions: ["4", 5] },
  fastify: { versions: ["4", 5] },
  koa: { versions: ["2", 3] },
  hono: { versions: ["4", 4], isOurs: true },
  "@nestjs/core": { versions: ["9", 11] },
  next: { versions: ["15", 16] },
  nuxt: { versions: ["3", 4] },
  nitropack: { versions: ["2", 2], partOf: ["nuxt"] },
  h3: { versions: ["1", 2], partOf: ["nuxt", "nitropack", "astro"] },
  "@sveltejs/kit": {
    versions: ["3", 3],
    needs: "@sveltejs/adapter-node",
    fix: withSetRoute(
      "src/hooks.server.js",
      "export const handle = ({ event, resolve }) => (event.route.id && !event.isSubRequest && setRoute(event.route.id, event.params), resolve(event));",
    ),
  },
  astro: {
    versions: ["7", 7],
    fix: withSetRoute(
      "src/middleware.js",
      "export const onRequest = ({ routePattern, params }, next) => (/^\\/(404|500)$/.test(routePattern) || setRoute(routePattern, params), next());",
    ),
  },
  "react-router": {
    versions: ["7", 8],
    packages: ["@react-router/node", "@react-router/serve", "@react-router/express"],
    needs: "@react-router/serve",
    fix: withSetRoute(
      "app/root.jsx",
      'export const middleware = [({ pattern, params }) => setRoute(pattern.replace(/^\\/?/, "/"), params)];',
    ),
  },
  "@hapi/hapi": { versions: ["21", 21] },
  "@adonisjs/core": { versions: ["7", 7] },
  elysia: { versions: ["1.4", 1] },
  "@remix-run/node": {},
  "@tinyhttp/app": {},
  "find-my-way": { partOf: ["fastify", "restify"] },
  "itty-router": {},
  polka: {},
  restana: {},
  restify: {},
});

const APIS = ofKind("api", {
  graphql: { versions: ["16", 17] },
  "graphql-yoga": { versions: ["5", 6] },
  "@trpc/server": { versions: ["11", 11] },
});

const TEDIOUS: Details = {
  system: /mssql|sql_server/,
  instrumentation: ["@opentelemetry/instrumentation-tedious", "TediousInstrumentation"],
};

const DRIVERS = ofKind("driver", {
  pg: { versions: ["8.0.3", 8], warnsItself: true, system: /postgres/ },
  postgres: { versions: ["3", 4], system: /postgres/ },
  mysql2: { versions: ["1.4.2", 3], warnsItself: true, system: /mysql/ },
  mysql: { versions: ["2", 2], system: /mysql/ },
  mariadb: { versions: ["3.2", 3], system: /mysql/ },
  "better-sqlite3": { versions: ["7", 13], system: /sqlite/ },
  "node:sqlite": { versions: ["0", Number.POSITIVE_INFINITY], system: /sqlite/ },
  libsql: {
    versions: ["0", 0],
    packages: ["libsql", "@libsql/client"],
    system: /sqlite/,
    bundleMark: "URL_SCHEME_NOT_SUPPORTED",
  },
  mongodb: {
    versions: ["4", 7],
    packages: ["mongodb", "mongoose"],
    warnsItself: true,
    system: /mongo/,
    bundleMark: "Client must be connected before running operations",
  },
  mssql: TEDIOUS,
  tedious: { ...TEDIOUS, partOf: ["mssql"], bundleMark: "Requests can only be made in the " },
  oracledb: {
    system: /oracle/,
    instrumentation: ["@opentelemetry/instrumentation-oracledb", "OracleInstrumentation"],
  },
  "cassandra-driver": {
    system: /cassandra/,
    instrumentation: ["@opentelemetry/instrumentation-cassandra-driver", "CassandraDriverInstrumentation"],
  },
  sqlite3: { system: /sqlite/ },
  "neo4j-driver": { system: /neo4j/, bundleMark: "Cannot run query in a closed session" },
  couchbase: { system: /couchbase/ },
  "@clickhouse/client": { system: /clickhouse/, isOurs: true },
  "@neondatabase/serverless": {
    system: /postgres/,
    hasEsModule: true,
    requestMark: /^neon-connection-string$/i,
    fix: 'connect with pg: import { Pool } from "pg"; const pool = new Pool({ connectionString });',
  },
  "@planetscale/database": {
    system: /mysql/,
    hasEsModule: true,
    requestMark: /^\/psdb\.v1alpha1\.Database\//,
    fix: 'connect with mysql2: import { createPool } from "mysql2/promise"; const pool = createPool(url);',
  },
  "Prisma's Rust engine": {
    packages: ["@prisma/client"],
    files: /\/[@.]?prisma(?:[/-]client)?\/runtime\/(?:library|binary)\.m?js$/,
    hasEsModule: true,
    adapters: "pg mariadb better-sqlite3 libsql mssql neon planetscale d1"
      .split(" ")
      .map((driver) => `@prisma/adapter-${driver}`),
    lastMajor: 6,
    system: /./,
    instrumentation: ["@prisma/instrumentation", "PrismaInstrumentation"],
    fix: "give it a driver adapter, as in new PrismaClient({ adapter: new PrismaPg({ connectionString }) })",
  },
});

const CACHES = ofKind("cache", {
  ioredis: { versions: ["4", 6], isOurs: true },
  redis: { versions: ["4.1", 6] },
});

const LOGGERS = ofKind("logger", {
  pino: { versions: ["0", Number.POSITIVE_INFINITY] },
  winston: { versions: ["3", 3] },
  bunyan: { fix: "bunyan.createLogger({ name, stream: { write: (line) => console.log(line.trimEnd()) } })" },
  log4js: { fix: 'in log4js.configure(), appenders: { out: { type: "console" } }' },
});

export const LIBRARIES: Library[] = [...FRAMEWORKS, ...APIS, ...DRIVERS, ...CACHES, ...LOGGERS];
