"""A conservative truncation number by simulation, for chains too large to enumerate.

Each run is scored by 1 / (1 + Z), the chance that its leader is right, which has the same mean as
the indicator of a correct selection and far less variance. The empirical Bernstein inequality
(Maurer and Pontil 2009) bounds that mean from below at every n0. The answer is the n0 from which
the bound stays at or above P*. P(CS) never falls as n0 grows, so the answer is too small only if
the bound fails at one fixed place, just below the true n0: no allowance for multiplicity is due.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..._core.errors import ConvergenceError, LimitError
from ..._core.types import Floats, Progress, Size
from . import truncation
from .multinomial import MAX_THETA
from .size_search import require_at_most
from .truncation_chain import StoppingRule
from .truncation_cost import likely_n0

# The confidence, over the simulation's randomness, that the n0 returned is large enough.
ASSURANCE = 0.999

MAX_K = 1000
MAX_RUNS = 5_000_000
MAX_DRAWS = 10**10  # runs times the likely n0: about two minutes

_SEED = 1986  # any fixed seed makes the answer repeatable
# Fewer runs would be as safe, but their looser bound gives a larger n0.
_MIN_RUNS = 100_000
_MAX_COUNTS = MAX_K * _MIN_RUNS  # 400 MB of int32


def conservative_n0(
    k: int, theta: Fraction, confidence: Fraction, progress: Progress | None = None
) -> Size:
    """Return an n0 that is large enough with confidence `ASSURANCE`, and its bound on P(CS)."""
    require_at_most("k", k, MAX_K, "the simulation of n0")
    require_at_most("theta", theta, MAX_THETA, "multinomial selection")
    rule = StoppingRule(k, theta, confidence)
    rule.require_finite_n0()
    horizon = likely_n0(k, theta, confidence)

    # The bound's allowance for rare scores must be small beside what the stops gain over P*.
    # The 7 / 3 is the inequality's own; the runs hold the allowance to a fifteenth of the
    # overshoot.
    spread = float(confidence) + rule.overshoot - 1 / k
    log_risk = math.log(2 / (1 - ASSURANCE))
    allowance = 7 * spread * log_risk / 3
    runs = max(_MIN_RUNS, math.ceil(15 * allowance / rule.overshoot))
    most_runs = min(MAX_RUNS, _MAX_COUNTS // k)
    if runs > most_runs or runs * horizon > MAX_DRAWS:
        raise LimitError(
            f"simulating n0 for {rule} needs {runs:.2g} runs of about {horizon:.2g} observations, "
            f"and the limits are {most_runs:.2g} runs and {MAX_DRAWS:.2g} observations in all; "
            "a larger theta, a lower confidence or fewer cells would fit"
        )

    size = None
    for n0, (total, squares, stopped) in enumerate(_simulate(rule, runs), start=1):
        mean = total / runs
        variance = max(squares - total * mean, 0.0) / (runs - 1)
        bound = mean - math.sqrt(2 * variance * log_risk / runs) - allowance / (runs - 1)
        size = None if bound < 0 else size or Size(n0, float(confidence + Fraction(bound)))
        if progress:
            progress(stopped / runs)
    if size:
        return size
    # The stops barely beat P*, which happens only where few kinds of stop are possible.
    if truncation.affordable(k, theta, confidence):
        return truncation.smallest_n0(k, theta, confidence)
    raise ConvergenceError(f"{runs:,} runs cannot distinguish P(CS) from the confidence for {rule}")


def _simulate(rule: StoppingRule, runs: int) -> Iterator[tuple[float, float, int]]:
    """Yield after each observation the sum of score - P*, that of its square, and the stops."""
    k, theta, confidence = rule.k, float(rule.theta), float(rule.confidence)
    # RandomState's stream is frozen, so the answer is the same under every NumPy.
    random = np.random.RandomState(_SEED)
    counts = np.zeros(runs * k, np.int32)
    rows = np.arange(0, runs * k, k)
    top = np.zeros(runs, np.int32)
    z: Floats = np.full(runs, k - 1.0)
    total = squares = 0.0
    while rows.size:
        # The last cell is the best: it takes a length theta of the line, and the others 1 each.
        drawn = random.random_sample(rows.size) * (theta + k - 1)
        cells = rows + np.minimum(drawn.astype(np.intp), k - 1)
        before = counts[cells]
        counts[cells] = before + 1
        leads = before == top
        z = np.where(leads, z / theta, z + (theta - 1) * np.exp(rule.log_theta * (before - top)))
        top += leads

        margins = rule.alpha - confidence * z
        # z gathers rounding at each update, so a margin this near zero is taken from the counts.
        close = np.flatnonzero(np.abs(margins) < 1e-9 * rule.alpha)
        if close.size:
            gaps = np.sort(top[close] - counts[rows[close] + np.arange(k)[:, None]], axis=0)
            margins[close] = rule.margins(gaps[1:])
        scores, live = margins / (1 + z), margins < 0
        now = total + float(scores.sum()), squares + float(np.square(scores).sum())
        ended = scores[~live]
        total, squares = total + float(ended.sum()), squares + float(np.square(ended).sum())
        rows, top, z = rows[live], top[live], z[live]
        yield *now, runs - rows.size
