// Servers that stand for a user's own ClickHouse.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { element } from "../../../dist/schema/engine/server-config.js";
import { accepts } from "../../support/http.mjs";
import { ROOT } from "../../support/sandbox.mjs";
import { eventually, freePort } from "../../support/wait.mjs";

const RUN = `require(process.argv[1]).runClickHouse("data", process.argv[2], ["HTTP"])`;

/** A real ClickHouse with the reader of the Compose file. It ends with the sandbox. Resolves with its port. */
export async function startWithComposeReader(box, readerPassword) {
  const port = await freePort();
  const users = { default: { password: "", networks: { ip: "127.0.0.1" }, profile: "default" } };
  box.write("users.d/reader.xml", readFileSync(join(ROOT, "grafana/compose/reader.xml")));
  const config = element("clickhouse", {
    listen_host: "127.0.0.1",
    http_port: port,
    // Not UTC, as many servers are not.
    timezone: "Asia/Tokyo",
    users_config: box.write("users.xml", element("clickhouse", { profiles: { default: {} }, users })),
  });
  const args = ["-e", RUN, join(ROOT, "dist/schema/engine/chdb.js"), box.write("config.xml", config)];
  box.spawn(process.execPath, args, { env: { READER_PASSWORD: readerPassword } });
  await eventually(() => accepts(port));
  return port;
}

/** chdb has nowhere to store users. This collects the statements about them, and passes all others to `origin`. */
export async function collectUserStatements(origin) {
  const statements = [];
  const server = createServer(async (incoming, response) => {
    const sql = String(Buffer.concat(await incoming.toArray()));
    if (/^(CREATE USER|ALTER USER|GRANT)/.test(sql)) {
      statements.push(sql);
      response.end();
      return;
    }
    const { method, headers, url } = incoming;
    request(origin + url, { method, headers }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    }).end(sql);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { port: server.address().port, statements };
}
