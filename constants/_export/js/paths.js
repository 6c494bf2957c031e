// From a constant's own arguments to its tables. It has a list of paths, which are tried in order.
//
//   domains  has the values of each argument that the path takes.
//   sources  gives each parameter of the table: an argument plus a shift, or the shift alone.
//   scale    is the constant over the table's quantile.
//   selects  says that the first argument is k, and that 1 - alpha must beat a guess, which is 1/k.

/** Return the constant, or NaN if no table holds it. */
export function valueAlong(paths, given, alpha) {
  for (const { table, domains, sources, scale, selects } of paths) {
    if (!takes(domains, given) || (selects && alpha >= (given[0] - 1) / given[0])) continue;
    const value = table.value(follow(sources[0], given), follow(sources[1], given), alpha);
    if (!Number.isNaN(value)) return scale * value;
  }
  return NaN;
}

/** Return the alpha at which the constant is x, or NaN if no table holds it. */
export function tailAlong(paths, given, x) {
  for (const { table, domains, sources, scale } of paths) {
    if (!takes(domains, given)) continue;
    const tail = table.tail(follow(sources[0], given), follow(sources[1], given), x / scale);
    if (!Number.isNaN(tail)) return tail;
  }
  return NaN;
}

/** Refuse what JavaScript would quietly turn into a number, such as "4", null and true. */
export function requireNumbers(named) {
  for (const name in named) {
    if (typeof named[name] !== "number") {
      const kind = named[name] === null ? "null" : typeof named[name];
      throw new TypeError(`${name} must be a number; got ${kind}`);
    }
  }
}

function takes(domains, given) {
  return domains.every(({ least, most, whole }, n) => {
    return given[n] >= least && given[n] <= most && (!whole || given[n] === Math.floor(given[n]));
  });
}

function follow({ position, shift }, given) {
  return shift + (position < 0 ? 0 : given[position]);
}
