const { setTimeout: sleep } = require("node:timers/promises");
const { defineRecorder, measure } = require("reqhouse");
const { serve, times } = require("./serve.cjs");

const jobs = defineRecorder({ kind: "job", maxPerRequest: 2 });
const hostile = {
  get name() {
    throw new Error("a getter threw");
  },
};
jobs.record({ name: "before any request" });

serve({
  jobs: ({ n }) =>
    times(n, async (index) => {
      await sleep(1);
      jobs.record({ name: index % 2 ? "odd" : "even", durationMs: 3, data: { index } });
    }),
  names: ({ n }) => times(n, (index) => jobs.record({ name: `job ${index}` })),
  odd() {
    for (const entry of [undefined, hostile, { name: 7n, flags: "no list" }]) jobs.record(entry);
    jobs.record({ name: "negative", durationMs: -1 });
    jobs.record({ name: "endless", durationMs: Number.POSITIVE_INFINITY });
  },
  async measured() {
    const error = new Error("thrown");
    const results = [
      measure("sync", () => 1),
      await measure("async", () => sleep(60, 2)),
      measure("extras", () => Object.assign(Promise.resolve(), { extra: 3 })).extra,
      await measure("rejects", () => Promise.reject(error)).catch((caught) => caught === error),
    ];
    try {
      measure("throws", () => {
        throw error;
      });
    } catch (caught) {
      results.push(caught === error);
    }
    return results;
  },
  unhandled: () =>
    new Promise((resolve) => {
      process.once("unhandledRejection", resolve);
      measure("left alone", () => Promise.reject("nobody waits"));
    }),
});
