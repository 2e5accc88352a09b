// Real SQL servers on loopback, each with its own port and folder. Call `close()` when done.
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import mysql from "mysql2/promise";
import pg from "pg";
import { systemProgram } from "./programs.mjs";
import { eventually, freePort } from "./wait.mjs";

const run = promisify(execFile);

/** A folder, and the options to run a server in it. Neither server will run as root. */
function serverHome(name) {
  const cwd = mkdtempSync(join(tmpdir(), `reqhouse-${name}-`));
  if (process.getuid?.() !== 0) return { cwd };
  const [uid, gid] = ["-u", "-g"].map((option) => Number(execFileSync("id", [option, "nobody"])));
  chownSync(cwd, uid, gid);
  return { cwd, uid, gid };
}

async function serve(program, args, home, stopSignal, probe) {
  const child = spawn(program, args, { ...home, stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  child.stderr.on("data", (text) => {
    log = (log + text).slice(-2000);
  });
  const close = async () => {
    if (child.kill(stopSignal)) await once(child, "exit");
    rmSync(home.cwd, { recursive: true, force: true, maxRetries: 5 });
  };
  await eventually(probe).catch(async (error) => {
    await close();
    throw new Error(`${program} did not start: ${error.message}\n${log}`);
  });
  return close;
}

/** Gives { port, url, close }. */
export async function startPostgres() {
  const initdb = systemProgram("initdb");
  const home = serverHome("postgres");
  await run(initdb, ["-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"], home);
  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F"];
  const close = await serve(join(dirname(initdb), "postgres"), args, home, "SIGQUIT", async () => {
    const client = new pg.Client(url);
    await client.connect();
    await client.end();
  });
  return { port, url, close };
}

/** Gives { port, url, close }. */
export async function startMariadb() {
  const server = systemProgram("mariadbd");
  const home = serverHome("mariadb");
  const port = await freePort();
  const origin = `mysql://root@127.0.0.1:${port}`;
  // Without grant tables it starts on an empty folder, which saves installing the system database.
  const args = [
    "--no-defaults",
    "--skip-grant-tables",
    `--datadir=${home.cwd}`,
    `--socket=${join(home.cwd, "socket")}`,
    "--bind-address=127.0.0.1",
    `--port=${port}`,
    "--innodb-log-file-size=4M",
    "--innodb-flush-log-at-trx-commit=0",
  ];
  const close = await serve(server, args, home, "SIGKILL", async () => {
    const connection = await mysql.createConnection(origin);
    await connection.query("CREATE DATABASE IF NOT EXISTS test");
    await connection.end();
  });
  return { port, url: `${origin}/test`, close };
}
