// The arithmetic of charts. Positions are percentages, so a chart fits any width without a script.

/** Round values from 0 up to at least `most`. */
export function axisTicks(most: number, leastStep: number, mostSteps = 4): number[] {
  const rough = Math.max(most / mostSteps, leastStep);
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10) * magnitude;
  const steps = Math.max(Math.ceil(most / step), 1);
  return Array.from({ length: steps + 1 }, (_, at) => at * step);
}

const ROUND_SECONDS = [
  5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200, 86_400,
];

/** Every how many buckets the time axis has a label. */
export function labelEvery(buckets: number, bucketSeconds: number): number {
  const least = Math.ceil(buckets / 8);
  const round = ROUND_SECONDS.map((seconds) => seconds / bucketSeconds);
  return round.find((every) => Number.isInteger(every) && every >= least) ?? least;
}

export function rounded(position: number): number {
  return Math.round(position * 100) / 100;
}

interface Paths {
  line: string;
  dots: string;
  area: string;
}

/** SVG paths in a box of 100 by 100. An unknown value leaves a gap, and a value between gaps is a dot. */
export function seriesPaths(values: (number | null)[], top: number): Paths {
  const runs: [number, number][][] = [[]];
  for (const [at, value] of values.entries()) {
    if (value === null) runs.push([]);
    else runs.at(-1)?.push([rounded(((at + 0.5) / values.length) * 100), rounded(100 - (value / top) * 100)]);
  }
  const drawn = runs.filter((run) => run.length > 0);
  return {
    line: drawn.map((run) => `M${run.join("L")}`).join(""),
    dots: drawn.map((run) => (run.length === 1 ? `M${run[0]}h0` : "")).join(""),
    area: drawn.map((run) => `M${run[0]?.[0]},100L${run.join("L")}V100Z`).join(""),
  };
}
