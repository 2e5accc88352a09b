import { expect, test } from "vitest";
import format from "../../../dist/dashboards/inspector/format.js";
import { axisTicks, seriesPaths } from "../../../dist/dashboards/inspector/parts/chart-scale.js";

test.each([
  ["milliseconds", null, "–"],
  ["milliseconds", 0.256, "0.26 ms"],
  ["milliseconds", 999.7, "1 s"],
  ["milliseconds", 119_700, "2m 0s"],
  ["milliseconds", 3_660_000, "1h 1m"],
  ["percent", 0.0001, "0.01%"],
  ["bytes", 1023, "1023 B"],
  ["bytes", 1536, "1.5 KB"],
  ["moment", "2020-03-01T01:30:05.123+03:30", "Mar 1 2020, 01:30:05"],
  ["readable", "/caf%C3%A9%2F%E2%80%AE", "/café%2F%E2%80%AE"],
  ["readable", "/%E0", "/%E0"],
  ["countryName", "DE", "Germany"],
  ["countryName", "T1", "T1"],
])("%s of %j reads %j", (name, value, text) => {
  expect(format[name](value)).toBe(text);
});

test("an axis has round ticks that cover the values, and whole ones for counts", () => {
  expect(axisTicks(283, 1)).toEqual([0, 100, 200, 300]);
  expect(axisTicks(0, 1)).toEqual([0, 1]);
  expect(axisTicks(2, 1)).toEqual([0, 1, 2]);
});

test("a line breaks where there is no value, and a lone value is a dot", () => {
  expect(seriesPaths([0, 10, null, 5], 10)).toMatchObject({
    line: "M12.5,100L37.5,0M87.5,50",
    dots: "M87.5,50h0",
  });
});
