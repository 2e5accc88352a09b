export function quantile(values, q) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(q * sorted.length))];
}

export function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** "median (least–most)" */
export function spread(values, digits = 0) {
  const [middle, least, most] = [median(values), Math.min(...values), Math.max(...values)].map((n) =>
    n.toFixed(digits),
  );
  return `${middle} (${least}–${most})`;
}

export function printTable(title, rows) {
  const names = Object.keys(rows[0]);
  const lines = [names, names.map(() => "---"), ...rows.map((row) => names.map((name) => row[name]))];
  console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`);
}

const verdicts = [];

export function judge(what, ratio, { atMost, atLeast }) {
  const isMet = atMost === undefined ? ratio >= atLeast : ratio <= atMost;
  const target = atMost === undefined ? `≥ ${atLeast}×` : `≤ ${atMost}×`;
  verdicts.push({ What: what, Measured: `${ratio.toFixed(2)}×`, Target: target, Met: isMet ? "yes" : "NO" });
}

export function printVerdicts() {
  if (verdicts.length > 0) printTable("Targets", verdicts);
}

/** Runs each contender once per round, starting with another one each time. Gives their results by name. */
export async function interleave(contenders, rounds, measure) {
  const results = Object.fromEntries(contenders.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const name = contenders[(round + turn) % contenders.length];
      results[name].push(await measure(name));
    }
  }
  return results;
}
