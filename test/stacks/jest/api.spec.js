const { createClient, defineRecorder, measure } = require("reqhouse");

test("the API is the real one, and sees the test's own environment", () => {
  expect(measure("pricing", () => 5)).toBe(5);
  expect(() => defineRecorder({ kind: "query" })).toThrow("built in");
  process.env.REQHOUSE_CLICKHOUSE_URL = "no URL";
  expect(() => createClient()).toThrow("REQHOUSE_CLICKHOUSE_URL");
});
