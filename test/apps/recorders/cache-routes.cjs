const { once } = require("node:events");
const { chain, SECRET, times } = require("./serve.cjs");

exports.cacheRoutes = async ({ Redis, createClient, recordCacheRead }) => {
  const url = process.env.REDIS_URL;
  const io = new Redis(url);
  const auto = new Redis(url, { enableAutoPipelining: true });
  const client = await createClient({ url }).connect();
  await io.mset("here", SECRET, "empty", "", "status", "QUEUED");
  await io.hset("hash", "here", SECRET);
  const offline = new Redis(url, { lazyConnect: true });
  const keys = (n) => Array.from({ length: n }, () => ["here", `gone:${SECRET}`]).flat();
  const batched = (batch, n) => keys(n).reduce((each, key) => each.get(key), batch);
  const mixed = async (redis, { mget, hmget, hgetall }) => {
    await redis.set(`key:${SECRET}`, SECRET);
    await redis.get("empty");
    await redis.get("status");
    await redis[mget](["here", "gone", "here"]);
    await redis[hmget]("hash", ["here", "gone"]);
    await redis[hgetall]("hash");
    await redis[hgetall]("gone");
    await redis.get("hash").catch(() => {});
  };

  return {
    // Each of these makes n hits and n misses.
    ioPromise: ({ n }) => times(2 * n, (index) => io.get(keys(1)[index % 2])),
    ioCallback: ({ n }) => chain(n, (done) => io.get("here", () => io.getBuffer("gone", done))),
    ioPipeline: ({ n }) => batched(io.pipeline(), n).exec(),
    ioTransaction: ({ n }) => batched(io.multi().set("other", 1), n).exec(),
    ioAutoPipeline: ({ n }) => times(2 * n, (index) => auto.get(keys(1)[index % 2])),
    ioOffline: ({ n }) => Promise.all(keys(n).map((key) => offline.get(key))),
    ioFresh: async ({ n }) => {
      const fresh = new Redis(url);
      await fresh.mget(keys(n));
      await Promise.all([fresh.quit(), once(fresh, "end")]);
    },
    nodePromise: ({ n }) => times(2 * n, (index) => client.get(keys(1)[index % 2])),
    nodeRaw: ({ n }) => client.sendCommand(["MGET", ...keys(n)]),
    nodeTransaction: ({ n }) => batched(client.multi(), n).exec(),
    nodePipeline: ({ n }) => batched(client.multi(), n).execAsPipeline(),
    inProcess: ({ n }) => times(2 * n, (index) => recordCacheRead("prices", index % 2 === 0)),

    /** Nobody waits for the command. */
    ioUnhandled: () =>
      new Promise((resolve) => {
        process.once("unhandledRejection", (error) => resolve(error.name));
        io.get("hash");
      }),
    ioMixed: () => mixed(io, { mget: "mget", hmget: "hmget", hgetall: "hgetall" }),
    nodeMixed: () => mixed(client, { mget: "mGet", hmget: "hmGet", hgetall: "hGetAll" }),
  };
};
