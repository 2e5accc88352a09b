import { expect } from "vitest";

const SLOT = "toStartOfFifteenMinutes(toDateTime(timestamp, 'UTC')) AS slot, service";
const ENDPOINT = `${SLOT}, endpoint, method, status, label, duration_tags`;
const RAW_SUMS =
  "count() AS n, countIf(is_timed) AS t, sumIf(round(ifNull(duration_ms, 0) * 1000), is_timed) AS us, t AS binned";
const ROLLED_SUMS =
  "sum(requests) AS n, sum(timed) AS t, sum(duration_us) AS us, sum(arraySum(latencyMap.requests)) AS binned";

async function totals(box, columns, from) {
  const rows = await box.sql(
    `SELECT * FROM (SELECT ${columns} FROM ${from} GROUP BY ALL) WHERE n != 0 OR us != 0`,
  );
  return rows.map((row) => Object.values(row).join(" ")).sort();
}

/** Both rollups say what the raw rows say, in every slot and for every label. */
export async function expectRollupsToAgree(box) {
  const bytes = "sum(response_bytes) AS bytes";
  expect(await totals(box, `${ENDPOINT}, ${ROLLED_SUMS}, ${bytes}`, "endpoint_rollup")).toEqual(
    await totals(box, `${ENDPOINT}, ${RAW_SUMS}, ${bytes}`, "requests"),
  );
  expect(await totals(box, `${SLOT}, status_class, ${ROLLED_SUMS}`, "service_rollup")).toEqual(
    await totals(box, `${SLOT}, intDiv(status, 100), ${RAW_SUMS}`, "requests"),
  );
}

export async function countOf(box, from) {
  const [{ n }] = await box.sql(`SELECT count() AS n FROM ${from}`);
  return Number(n);
}
