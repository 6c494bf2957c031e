"""The smallest group size that reaches a power, though the power need not rise with the size.

It can fall where df is small, and where a rounded control's size changes the correlation. So the
search discards a run of sizes only by a ceiling on the power over the whole run.

The ceilings rest on two inequalities. Over a run, the density of log S is at least 1 / K times the
narrowest and at most K times the widest, where K is the ratio of their peaks. So is that of the
control's mean, in units of a group's standard error. Hence any event, a false rejection or a miss,
is at least 1 / K times as likely as in the narrowest design, and at most K times as in the widest.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._core.errors import LimitError
from ..._core.level import Level
from ..._numerics.chi import log_peak
from .power import Comparison, covering, rejection

# Here one more observation still adds more power than the constant's error could.
MAX_SIZE = 10**9
# A search takes up to about 100, unless the power asked for is barely above what no effect gives.
_MAX_CEILINGS = 2000

# From df, the control's size over a group's, and the level, to the critical value of one t.
Critical = Callable[[float, float, Level], float]


class Design(NamedTuple):
    """What the sizes decide but the noncentralities: df, and a group's size over the control's."""

    df: float
    share: float


class Plan(NamedTuple):
    """`groups` groups of n, a control of ceil(`control_ratio` n), and the test to be run."""

    groups: int
    control_ratio: Fraction
    critical: Critical
    level: Level

    def control(self, n: int) -> int:
        """Return the control's size."""
        return math.ceil(self.control_ratio * n)

    def df(self, n: int) -> int:
        """Return the pooled degrees of freedom."""
        return self.groups * (n - 1) + self.control(n) - 1

    def extremes(self, low: int, high: int) -> tuple[Design, Design, float]:
        """Return the narrowest and the widest design for n from `low` to `high`, and K."""
        ratio = self.control_ratio
        most_rounding = 1 - Fraction(1, ratio.denominator)
        least = max(1 / (ratio + most_rounding / low), Fraction(low, self.control(high)))
        most = min(1 / ratio, Fraction(high, self.control(low)))
        narrow, wide = Design(self.df(high), float(least)), Design(self.df(low), float(most))
        peaks = math.exp(log_peak(narrow.df) - log_peak(wide.df))
        return narrow, wide, peaks * math.sqrt(most / least)

    def least_threshold(self, narrow: Design, factor: float) -> float | None:
        """Return a floor on the critical difference over a run, in a group's standard errors."""
        level = self.level
        if factor != 1:
            level = Level(factor * level.alpha, level.confidence - (factor - 1) * level.alpha)
            # Nearer 0 the floor is useless, and the solvers refuse.
            if level.confidence < self.level.confidence / 2:
                return None
        return self.critical(narrow.df, 1 / narrow.share, level) * math.sqrt(1 + narrow.share)


def for_rejection(plan: Plan, effects: Sequence[float], every: bool, power: float) -> int:
    """Return the least n at which all of these effects, or else any, are found with this power."""
    counts = Counter(effects)

    def ceiling(low: int, high: int) -> float:
        narrow, wide, factor = plan.extremes(low, high)
        if (threshold := plan.least_threshold(narrow, factor)) is None:
            return 1.0
        # A factor costs least on the smaller of the power and its complement.
        df, share = narrow if power > 0.5 else wide
        slope, error = math.sqrt(share), math.sqrt(1 + share)
        comparisons = [
            Comparison(abs(effect) * math.sqrt(high) / error, math.copysign(slope, effect), copies)
            for effect, copies in counts.items()
        ]
        found = rejection(comparisons, threshold / error, df, every)
        return 1 - (1 - found) / factor if power > 0.5 else factor * found

    return _smallest(ceiling, power, 1 if plan.df(1) else 2)


def for_whisker(plan: Plan, delta: float, power: float) -> int:
    """Return the least n at which Hsu's intervals cover, with a whisker up to delta, this often."""

    def ceiling(low: int, high: int) -> float:
        if low == high:
            return short_and_covering(plan, low, delta)
        narrow, wide, factor = plan.extremes(low, high)
        threshold = plan.least_threshold(narrow, factor)
        if threshold is None or threshold <= 0:
            return 1.0
        d, whisker = threshold / math.sqrt(2), delta * math.sqrt(high / 2)
        # Covering with too long a whisker only grows likelier with d.
        too_long = covering(plan.groups + 1, d, narrow.df, whisker, short=False)
        # Chernoff's bound on a short whisker, covering or not, is the better one far below.
        excess = (scale := min(whisker / d, 1.0)) ** 2 - 1 - 2 * math.log(max(scale, 1e-300))
        return min(plan.level.confidence - too_long / factor, math.exp(-wide.df * excess / 2))

    return _smallest(ceiling, power, 2)


def short_and_covering(plan: Plan, n: int, delta: float) -> float:
    """Return the chance that Hsu's intervals cover, with a whisker of at most delta."""
    df, whisker = plan.df(n), delta * math.sqrt(n / 2)
    d = plan.critical(df, 1.0, plan.level)
    if whisker < d:
        return covering(plan.groups + 1, d, df, whisker, short=True)
    # As a shortfall, so that the error of d cannot lift it above the confidence.
    return plan.level.confidence - covering(plan.groups + 1, d, df, whisker, short=False)


def _smallest(ceiling: Callable[[int, int], float], power: float, first: int) -> int:
    """Split runs of sizes, leftmost first. The ceiling of a single size is its power."""
    runs = [(first, MAX_SIZE)]
    for _ in range(_MAX_CEILINGS):
        if not runs:
            raise LimitError(
                f"the size is limited to {MAX_SIZE:,}, which does not reach power = {power!r}; "
                "the difference is too small relative to sigma"
            )
        low, high = runs.pop()
        # Past a ratio of 30 in n, K is above 5 and a ceiling seldom repays its cost.
        if high > 30 * low or ceiling(low, high) >= power:
            if low == high:
                return low
            middle = math.isqrt(low * high)
            runs += [(middle + 1, high), (low, middle)]
    raise LimitError(
        f"the power stays too near {power!r} over too many sizes to determine the smallest; ask "
        "for a power further above alpha"
    )
