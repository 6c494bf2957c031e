// Time the export and jStat in turn. javascript.py gives the arguments, and judges the results.

import { readFileSync } from "node:fs";
import { studentizedRange, tailStudentizedRange } from "critical-constants/studentized-range";
import jStat from "jstat";

const ROUNDS = 5;
const { timed, judged } = JSON.parse(readFileSync(0, "utf8"));

/** Return the median over the rounds of the processor time of a call. No row is used twice. */
function secondsEach(contenders) {
  const times = contenders.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    contenders.forEach(({ call, count }, n) => {
      const rows = timed.slice(round * count, (round + 1) * count);
      const start = process.cpuUsage();
      const results = rows.map(call);
      const { user, system } = process.cpuUsage(start);
      if (round > 0) times[n].push((user + system) / 1e6 / results.length); // the first warms up
    });
  }
  return times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
}

function measure(ours, theirs, theirCount) {
  const seconds = secondsEach([
    { call: ours, count: Math.floor(timed.length / (ROUNDS + 1)) },
    { call: theirs, count: theirCount },
  ]);
  return { seconds, results: [judged.map(ours), judged.map(theirs)] };
}

function theirQuantile({ k, df, alpha }) {
  try {
    return jStat.tukey.inv(1 - alpha, k, df);
  } catch {
    return NaN; // it did not converge
  }
}

const quantile = measure(({ k, df, alpha }) => studentizedRange(k, df, alpha), theirQuantile, 50);
const tail = measure(
  ({ x, k, df }) => tailStudentizedRange(x, k, df),
  ({ x, k, df }) => 1 - jStat.tukey.cdf(x, k, df),
  200,
);
console.log(JSON.stringify({ node: process.version, quantile, tail }));
