// Piecewise Chebyshev series in three variables, at one point.

const MAX_TERMS = 32;
const MAX_NEWTON_STEPS = 12; // a patch is nearly linear, so three are usual
const LAST_STEP = 1e-6; // Newton's method squares this, which leaves nothing

// Each coefficient is a whole number of units: 2n stands for n, and 2n - 1 for -n. Its digits are
// the BASE characters from DIGIT, but those from LAST_DIGIT for the last. A character from ZEROS
// stands for 1 to BASE zeros.
const BASE = 28;
const [ZEROS, LAST_DIGIT, DIGIT] = [..."#@]"].map((letter) => letter.charCodeAt(0));

// Room to work in, since allocating it would take longer than the sums.
const firstBasis = new Float64Array(MAX_TERMS);
const secondBasis = new Float64Array(MAX_TERMS);
const products = new Float64Array(MAX_TERMS * MAX_TERMS);

/** A series on each patch of a grid. Its coefficients stay packed as text until the first use. */
export class Fit {
  #packed;
  #rows = null;
  #series;

  /** `breaks` and `terms` have an entry for each axis. */
  constructor({ breaks, terms, unit, text }) {
    this.breaks = breaks.map((each) => Float64Array.from(each));
    this.terms = terms;
    this.#packed = { unit, text };
    this.#series = new Float64Array(terms[2]);
  }

  /** Return the value at (u, v, w). */
  at(u, v, w) {
    const patch = interval(this.breaks[2], w);
    return clenshaw(this.seriesAt(u, v, patch), position(this.breaks[2], patch, w));
  }

  /** Return the w at which the fit rises through y, from its values at the breaks of w. */
  invert(u, v, y, edges) {
    const patch = interval(edges, y);
    const series = this.seriesAt(u, v, patch);
    let t = position(edges, patch, y);
    for (let n = 0; n < MAX_NEWTON_STEPS; n++) {
      const step = (clenshaw(series, t) - y) / slope(series, t);
      t -= step;
      if (Math.abs(step) < LAST_STEP) {
        return ((1 - t) * this.breaks[2][patch] + (1 + t) * this.breaks[2][patch + 1]) / 2;
      }
    }
    return NaN;
  }

  /** Sum over the first two axes, for the series in the third. The next call overwrites it. */
  seriesAt(u, v, patch) {
    const { breaks, terms } = this;
    this.#rows ??= unpack(this.#packed, breaks, terms);
    const i = interval(breaks[0], u);
    const j = interval(breaks[1], v);
    chebyshev(position(breaks[0], i, u), terms[0], firstBasis);
    chebyshev(position(breaks[1], j, v), terms[1], secondBasis);
    multiplyBases(terms[0], terms[1]);
    const cell = (i * (breaks[1].length - 1) + j) * (breaks[2].length - 1) + patch;
    for (let c = 0; c < terms[2]; c++) {
      this.#series[c] = sumRow(this.#rows, cell * terms[2] + c);
    }
    return this.#series;
  }
}

/**
 * Return the coefficients as a sparse matrix, since two thirds of them are zero. It has a row for
 * each patch and term of the third axis, and a column for each pair of terms of the other two.
 */
function unpack({ unit, text }, breaks, terms) {
  const width = terms[0] * terms[1];
  const height = breaks.reduce((count, each) => count * (each.length - 1), terms[2]);
  const starts = new Int32Array(height + 1);
  const pairs = new Uint16Array(text.length);
  const values = new Float64Array(text.length);
  let [place, count, leading] = [0, 0, 0];
  for (let n = 0; n < text.length; n++) {
    const code = text.charCodeAt(n);
    if (code >= DIGIT) {
      leading = leading * BASE + (code - DIGIT);
    } else if (code >= LAST_DIGIT) {
      // The whole number may pass 2^53, so its sign is read from the last digit alone.
      const digit = code - LAST_DIGIT;
      values[count] = (leading * (BASE / 2) + Math.ceil(digit / 2)) * (digit % 2 ? -unit : unit);
      pairs[count++] = place % width;
      starts[Math.floor(place++ / width) + 1]++;
      leading = 0;
    } else {
      place += code - ZEROS + 1;
    }
  }
  for (let row = 0; row < height; row++) starts[row + 1] += starts[row];
  return { starts, pairs: pairs.slice(0, count), values: values.slice(0, count) };
}

function multiplyBases(firstTerms, secondTerms) {
  for (let a = 0, pair = 0; a < firstTerms; a++) {
    const first = firstBasis[a];
    for (let b = 0; b < secondTerms; b++) products[pair++] = first * secondBasis[b];
  }
}

/** Sum a row times the products, from the smallest terms up. */
function sumRow({ starts, pairs, values }, row) {
  const start = starts[row];
  let sum = 0;
  for (let n = starts[row + 1] - 1; n >= start; n--) sum += values[n] * products[pairs[n]];
  return sum;
}

/** Return which interval between rising edges holds x; outside them all, the nearest. */
function interval(edges, x) {
  let first = 0;
  for (let count = edges.length - 1; count > 1; count -= count >> 1) {
    if (x >= edges[first + (count >> 1)]) first += count >> 1;
  }
  return first;
}

/** Return where x lies in an interval, from -1 to 1. */
function position(edges, n, x) {
  return (x - edges[n] - (edges[n + 1] - x)) / (edges[n + 1] - edges[n]);
}

/** Fill a basis with T_0(t), T_1(t) and so on. */
function chebyshev(t, terms, basis) {
  basis[0] = 1;
  basis[1] = t;
  for (let n = 2; n < terms; n++) basis[n] = 2 * t * basis[n - 1] - basis[n - 2];
}

function clenshaw(series, t) {
  let b1 = 0;
  let b2 = 0;
  for (let n = series.length - 1; n > 0; n--) {
    const b = series[n] - b2 + 2 * t * b1;
    b2 = b1;
    b1 = b;
  }
  return series[0] - b2 + t * b1;
}

/** Return the derivative of a series, by the same recurrence: that of T_n is n U_(n-1). */
function slope(series, t) {
  let b1 = 0;
  let b2 = 0;
  for (let n = series.length - 1; n > 0; n--) {
    const b = n * series[n] - b2 + 2 * t * b1;
    b2 = b1;
    b1 = b;
  }
  return b1;
}
