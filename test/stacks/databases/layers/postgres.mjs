import { createRequire } from "node:module";
import { eq, sql as raw } from "drizzle-orm";
import { integer, pgTable, text } from "drizzle-orm/pg-core";
import { drizzle } from "drizzle-orm/postgres-js";
import imported from "postgres";
import version4 from "postgres-4";

const open = (postgres) => postgres(process.env.POSTGRES_URL, { max: 1 });

function plain(postgres) {
  const sql = open(postgres);
  const find = (id, on = sql) => on`select id from users ${sql`where id = ${id}`}`;
  return {
    find: (id) => find(id),
    add: (id, email) => sql`insert into users ${sql({ id, email })}`,
    missing: (value) => sql`select id from missing where email = ${value}`,
    transaction: () => sql.begin((inside) => find(1, inside)),
    slow: () => sql`select pg_sleep(0.15)`,
    async rows() {
      for await (const _ of sql`select id from users`.cursor(1));
    },
    async firstRow() {
      for await (const _ of sql`select id from users`.cursor(1)) break;
      await find(1);
    },
    callbacks: (n) => find(1).forEach(() => void console.log(`n=${n}`)),
    copy: async () => (await sql`copy users to stdout`.readable()).toArray(),
    batch: () => sql.batch([find(1), find(2)]),
    async fresh() {
      const own = open(postgres);
      await own`select id from users`;
      await own.end();
    },
  };
}

function underDrizzle(postgres) {
  const db = drizzle({ client: open(postgres) });
  const users = pgTable("users", { id: integer(), email: text() });
  const find = (id, on = db) => on.select().from(users).where(eq(users.id, id));
  return {
    find: (id) => find(id),
    add: (id, email) => db.insert(users).values({ id, email }),
    missing: (value) => db.execute(raw`select id from missing where email = ${value}`),
    transaction: () => db.transaction((inside) => find(1, inside)),
  };
}

export function connect() {
  const required = createRequire(import.meta.url)("postgres");
  return {
    postgres: plain(imported),
    "postgres-required": plain(required.default ?? required),
    "postgres-4": plain(version4),
    "drizzle-postgres": underDrizzle(imported),
    "drizzle-postgres-4": underDrizzle(version4),
  };
}
