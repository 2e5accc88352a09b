// The arithmetic of charts. Positions are percentages, so a chart fits any width without a script.

/** Round values from 0 up to at least `most`. */
export function axisTicks(most: number, leastStep: number, mostSteps = 4): number[] {
  const rough = Math.max(most / mostSteps, leastStep);
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10) * magnitude;
  const steps = Math.max(Math.ceil(most / step), 1);
  return Array.from({ length: steps + 1 }, (_, at) => at * step);
}

/** Every how many buckets the time axis has a label. */
export function labelEvery(buckets: number): number {
  const rough = Math.ceil(buckets / 7);
  return [1, 2, 3, 4, 6, 10, 12, 15, 24, 30].find((every) => every >= rough) ?? rough;
}

export function rounded(position: number): number {
  return Math.round(position * 100) / 100;
}

export interface Paths {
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
