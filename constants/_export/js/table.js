// One quantile or p-value from a table. Every result is NaN where the table does not reach.
//
// A table has two parameters, such as k and df, and holds fits over their coordinates and a third.
// With y the transformed statistic:
//
//   quantile  gives y from log(-log alpha), for alpha up to 1/2; inverted, the p-values up to 1/2.
//   marks     has, in place of terms, y at the decile and at each break of the quantile's level.
//   bulk      gives the larger p-values from asinh((y - median) / (upper decile - median)).
//   far       if there is one, gives the p-values past the last quantile.

import { Fit } from "./series.js";

const { asinh, exp, log, log1p, max, min, sinh, sqrt } = Math;

const EDGE = 1e-10; // a statistic this close to the last quantile is within the table's error
const BULK_END = -4; // past a bulk that reaches this, a p-value is 1; past a shorter one, unknown
const FAR_UNIT = 40; // about where normalSquare lies at the last quantile

// From a parameter to its coordinate.
const MAPS = {
  log_log: (k) => log(log(k)),
  log1p_ratio: (df) => log1p(100 / df),
  log,
  inverse_sqrt: (df) => 1 / sqrt(df),
  whole: (k) => k,
};

// From a statistic to y, and back. Below all values of the statistic, y is minus infinity.
const logOf = (x) => log(max(x, 0));
const TRANSFORMS = {
  log: { toY: logOf, toX: (y) => exp(y) },
  asinh: { toY: (x) => asinh(x), toX: (y) => sinh(y) },
  log_scaled: { toY: (x, df) => logOf(x * sqrt(df)), toX: (y, df) => exp(y) / sqrt(df) },
  log_scaled_log: {
    toY: (x, df) => logOf(logOf(x) * sqrt(df)),
    toX: (y, df) => exp(exp(y) / sqrt(df)),
  },
};

export class Table {
  constructor({ axes, transform, alphaMin, farScale, fits }) {
    this.axes = axes.map((axis) => ({ ...axis, coordinate: MAPS[axis.map] }));
    this.transform = TRANSFORMS[transform];
    this.alphaMin = alphaMin;
    this.farScale = farScale;
    [this.quantile, this.marks, this.bulk, this.far] = fits.map((fit) => new Fit(fit));
  }

  /** Return the upper alpha point. */
  value(first, second, alpha) {
    const u = coordinate(this.axes[0], first);
    const v = coordinate(this.axes[1], second);
    if (Number.isNaN(u + v) || !(alpha >= this.alphaMin && alpha <= 0.5)) return NaN;
    return this.transform.toX(this.quantile.at(u, v, log(-log(alpha))), second);
  }

  /** Return P(X > x). */
  tail(first, second, x) {
    const u = coordinate(this.axes[0], first);
    const v = coordinate(this.axes[1], second);
    if (Number.isNaN(u + v) || Number.isNaN(x)) return NaN;
    if (x === Infinity) return 0;
    const y = this.transform.toY(x, second);
    const marks = this.marks.seriesAt(u, v, 0);
    if (y < marks[1]) return this.#largeTail(u, v, y, marks[0], marks[1]);
    const last = marks[marks.length - 1];
    if (y > last + EDGE) return this.far ? this.#farTail(u, v, x, last, second) : NaN;
    return exp(-exp(this.quantile.invert(u, v, y, marks.subarray(1))));
  }

  #largeTail(u, v, y, decile, median) {
    const w = asinh((y - median) / (decile - median));
    const end = this.bulk.breaks[2][0];
    if (w <= end) return end <= BULK_END || y === -Infinity ? 1 : NaN;
    return min(this.bulk.at(u, v, w), 1);
  }

  /** The far fit gives log p + past / 2. It ends where p is about to underflow. */
  #farTail(u, v, x, last, df) {
    const edge = this.transform.toX(last, df);
    const past = normalSquare(x / this.farScale, df) - normalSquare(edge / this.farScale, df);
    const w = log1p(past / FAR_UNIT);
    const breaks = this.far.breaks[2];
    return w > breaks[breaks.length - 1] ? 0 : min(exp(this.far.at(u, v, w) - past / 2), 1);
  }
}

function coordinate(axis, value) {
  const isInside = value >= axis.low && value <= axis.high;
  return isInside && (axis.map !== "whole" || Number.isInteger(value))
    ? axis.coordinate(value)
    : NaN;
}

/** Return df log(1 + t^2 / df). A far tail of Student's t is near exp(-half of this). */
function normalSquare(t, df) {
  const finite = min(df, 1e30);
  const ratio = t / sqrt(finite);
  return finite * (ratio < 1e100 ? log1p(ratio * ratio) : 2 * log(ratio));
}
