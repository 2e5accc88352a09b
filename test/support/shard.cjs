// One shard. `clickhouse local` aborts when a peer resets a native connection, as shards do with one that is out of
// step. So its peer comes in through a relay, which always closes in good order.
const { connect, createServer } = require("node:net");
const { runClickHouse } = require("../../dist/schema/engine/chdb.js");

const [dataPath, configFile, tcpPort, relayPort] = process.argv.slice(2);

createServer({ noDelay: true }, (peer) => {
  const own = connect({ host: "127.0.0.1", port: tcpPort, noDelay: true });
  peer.pipe(own).pipe(peer);
  peer.on("error", () => {}).on("close", () => own.unpipe(peer).end().resume());
  own.on("error", () => peer.destroy());
})
  .listen(relayPort, "127.0.0.1", () => runClickHouse(dataPath, configFile, ["HTTP", "TCP"]))
  .unref();
