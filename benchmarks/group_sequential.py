"""Interim looks and other chains: the recursion, beside the sampler and R's `mvtnorm::qmvt`.

Errors are measured from the recursion, which the tests hold to mpmath.
"""

import time

import correlated
import numpy as np
from scipy import linalg
from timing import duration, table

import constants
from constants._core.level import Level
from constants._solve.continuous import chain
from constants._solve.continuous import correlated as sampler

BOUNDARIES = ("pocock", "obrien-fleming", "pocock-spending", "obrien-fleming-spending")
# The dimension, the correlation of neighbours, df and the sides.
CHAINS = [(5, 0.9, np.inf, 1), (5, 0.5, 1, 1), (10, 0.5, 1, 1), (10, 0.5, 20, 2), (20, 0.9, 20, 2)]


def timed(function, *arguments, **options):
    """Return the median processor time of a call with no fit at hand, and its result."""
    seconds = []
    for _ in range(3):
        chain._fitted.cache_clear()
        start = time.process_time()
        result = function(*arguments, **options)
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), result


def boundaries():
    def seconds(looks, boundary, sides):
        options = {"boundary": boundary, "sides": sides, "alpha": 0.05}
        return duration(timed(constants.group_sequential, looks, **options)[0])

    body = [
        [looks, sides, *(seconds(looks, boundary, sides) for boundary in BOUNDARIES)]
        for looks in (5, 20, 100)
        for sides in (1, 2)
    ]
    return table(["looks", "sides", *BOUNDARIES], body)


def beside_the_sampler():
    body = []
    for looks in (5, 10, 20):
        t = np.arange(1, looks + 1)
        corr = np.sqrt(np.minimum.outer(t, t) / np.maximum.outer(t, t))
        own, c = timed(constants.group_sequential, looks, boundary="pocock", sides=2, alpha=0.05)
        as_chain, _ = timed(constants.equicoordinate_corr, corr, sides=2, alpha=0.05)
        sampled, found = timed(sampler.quantile, corr, np.inf, 2, Level(0.05, 0.95))
        error = f"{abs(found.value / c[0] - 1):.0e}"
        body.append(
            [looks, *map(duration, (own, as_chain, sampled)), error, f"{sampled / own:.0f}"]
        )
    heading = ["`group_sequential`", "`equicoordinate_corr`", "the sampler", "its error"]
    return table(["Pocock's looks", *heading, "times as fast"], body)


def beside_r():
    body = []
    for dim, r, df, sides in CHAINS:
        corr = linalg.toeplitz(r ** np.arange(dim))
        own, c = timed(constants.equicoordinate_corr, corr, df, sides=sides, alpha=0.05)
        seconds, error = correlated.theirs(correlated.Problem("", corr, df, sides, 0.05, c))
        label = f"r {r}, dim {dim}, df {df:g}, {sides}-sided"
        body.append([label, *map(duration, (own, seconds)), f"{error:.0e}", f"{seconds / own:.1f}"])
    return table(["AR(1)", "first call", "R's qmvt", "its error", "times as fast"], body)


def report():
    """Return the tables, as Markdown."""
    parts = [boundaries(), beside_the_sampler()]
    return "\n\n".join([*parts, beside_r()] if correlated.has_mvtnorm() else parts)


if __name__ == "__main__":
    print(report())
