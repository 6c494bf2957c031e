"""Signs in the observations that a guarantee's assumptions fail. No decision depends on them.

Each check returns a caveat or None. `benchmarks/caveats.py` measures their false alarms and power.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..._core.types import Floats

# The systems, and the values of each, that are examined, so that the checks cost little.
MAX_SYSTEMS, MAX_VALUES = 32, 1000

CONSTANT = (
    "each system returned the same value every time in its first stage, as a model does that sets "
    "its own seed"
)
REPEATED = (
    "continuous values repeat exactly, as they do if the model sets its own seed or uses a global "
    "generator in several processes, and harmlessly if it resamples a fixed list"
)
RESTARTED = "each round repeats the first values exactly, as if the model sets its own seed"
TWO_VALUED = (
    "it assumes normal observations, and these take only two values. Use best_score, which is "
    "made for such scores"
)
CORRELATED = "successive observations of a system are correlated or drift"

# So many equal scores from every system are suspect, however few digits they have.
_CONSTANT_SIZE = 10
# Evidence is -log of the chance that fresh values would match.
ENOUGH_EVIDENCE = math.log(1e6)
# A system of sound counts has only two values among 10 with a chance of about 1e-7.
_TWO_VALUED_SIZE = 10
# There are up to six tests of correlation. Each is one-sided, at a level of about 7e-5.
_CLEAR_Z = 3.8
_SHORTEST_SERIES = 10
# Less correlation than this between successive batch means does little harm.
_HARMLESS = 0.1


def batch_means(values: Floats, batch: int) -> Floats:
    """Return the means of the first whole batches along the last axis, `MAX_VALUES` at most."""
    n = min(values.shape[-1] // batch, MAX_VALUES)
    values = values[..., : n * batch]
    return values if batch == 1 else values.reshape(*values.shape[:-1], n, batch).mean(axis=-1)


def two_values(samples: Sequence[Floats], batch: int = 1) -> str | None:
    """Check for pass-or-fail data, whose sample variance often misses the rare outcome."""
    if batch == 1 and all(((x == 0) | (x == 1)).all() for x in samples):
        return TWO_VALUED
    means = [batch_means(x, batch) for x in samples]
    few = [x for x in means if len(set(x[:3].tolist())) < 3 and len(np.unique(x)) < 3]
    sizes = [len(x) for x in few if x.min() < x.max()]
    if len(few) == len(means) and sizes:  # then all systems add to the evidence
        sizes = [2 + sum(len(x) - 2 for x in few)]
    elif batch > 1:
        return None
    return TWO_VALUED if max(sizes, default=0) >= _TWO_VALUED_SIZE else None


def repeated_values(samples: Sequence[Floats]) -> str | None:
    """Check for a value that comes twice from one system, although its values are continuous."""
    ordered = [np.sort(x[:MAX_VALUES]) for x in samples]
    for x in ordered:
        ties = x[1:][x[1:] == x[:-1]]
        if not len(ties):
            continue
        # A floor or a ceiling is often reached, and a large offset leaves few digits to differ in.
        ties = np.unique(ties[(x[0] < ties) & (ties < x[-1])])
        ties = ties[np.spacing(np.abs(ties)) < 1e-11 * (x[-1] - x[0])]
        if any(map(has_many_digits, ties[:5].tolist())) and not _is_discrete(x):
            return None if _is_discrete(np.sort(np.concatenate(ordered))) else REPEATED
    return None


def are_unlikely_constants(scores: list[float], n: int) -> bool:
    """Say whether n of each score are suspect. A system may well always pass, or always fail."""
    is_graded = n >= _CONSTANT_SIZE and not {0, 1}.issuperset(scores)
    return is_graded or any(map(has_many_digits, scores))


def evidence_of_restart(first: Floats, later: Floats) -> float:
    """Return the evidence that a later round starts the first again, or NaN if it does not."""
    n = min(len(first), len(later), MAX_VALUES)
    if not np.array_equal(first[:n], later[:n]):
        return math.nan
    _, which, times = np.unique(first[:MAX_VALUES], return_inverse=True, return_counts=True)
    return float(np.log((len(which) + 1) / (times[which[:n]] + 1)).sum())


def has_many_digits(value: float) -> bool:
    """Say whether a value is continuous, unlike a count, a share, a rounded figure or a clock."""
    if float(f"{value:.11g}") == value or (math.frexp(value)[0] * 2**36).is_integer():
        return False
    return not math.isclose(value, Fraction(value).limit_denominator(10**4), rel_tol=1e-13)


def _is_discrete(ordered: Floats) -> bool:
    """Say whether values look like a function of counts: on a grid, or never close together."""
    gaps = np.diff(ordered) / (ordered[-1] - ordered[0])
    gaps = gaps[gaps > 1e-11]  # smaller ones are rounding errors
    # Among m continuous values, the least gap exceeds g with a chance of about exp(-g m²).
    if gaps.min() * len(gaps) ** 2 > 7:
        return True
    steps = np.outer(np.arange(1, 7), gaps / gaps.min())
    return bool((np.abs(steps - steps.round()).max(axis=1) < 1e-5).any())


def serial_correlation(rows: Floats, batch: int = 1) -> str | None:
    """Check a row of raw values for each system for dependence that outlasts the batches.

    A few batch means show little, so single values and quarter batches are tested too. What they
    show is carried over to whole batches as in a first-order autoregression.
    """
    for size in sorted({1, max(batch // 4, 1), batch}):
        r = _clear_correlation(batch_means(rows, size))
        b = batch / size
        if r and r * (1 - r**b) ** 2 / (b * (1 - r * r) - 2 * r * (1 - r**b)) > _HARMLESS:
            return f"{CORRELATED}{', even between batches' * (batch > 1)}"
    return None


def _clear_correlation(rows: Floats) -> float:
    """Return the lag-one correlation of all rows, or of one, if it is beyond doubt; else 0.

    The statistic is 1 - Σ(successive differences)² / (2 Σ(deviations)²), of ranks so that skewness
    does not matter. For independent values it has mean 0 and variance (n - 2) / (n² - 1).
    """
    n = rows.shape[1]
    if n < _SHORTEST_SERIES:
        return 0
    ranks = _centred_ranks(rows)
    squares = np.vecdot(ranks, ranks)
    # Ties shrink the ranks' variance. With many, a short row has too few orders for the test.
    varied = squares > (0.85 if n < 50 else 0.5) * n * (n * n - 1) / 12
    if not varied.any():
        return 0
    units = ranks[varied] / np.sqrt(squares[varied, None])
    each = 1 - np.square(np.diff(units)).sum(axis=1) / 2
    # The share of one row's variance that their mean has: 1 under common random numbers.
    share = (np.square(units @ units.T).mean() * (n - 1) - 1) / (n - 2)
    variance, bound = (n - 2) / (n * n - 1), math.cos(math.pi / n)
    tests = [
        (each.mean(), variance * max(share, 1e-3), _CLEAR_Z**2),
        (each.max(), variance, _CLEAR_Z**2 + 2 * math.log(len(each))),  # Bonferroni's correction
    ]
    for r, spread, needed in tests:
        # This is the squared normal deviate of a symmetric beta with that variance and bound.
        if r > 0 and (1.5 - bound**2 / spread) * math.log1p(-((r / bound) ** 2)) > needed:
            return float(r)
    return 0


def _centred_ranks(rows: Floats) -> Floats:
    """Return the ranks within each row, minus their mean. Equal values share their mean rank."""
    up, down = (x.argsort(axis=1, kind="stable").argsort(axis=1) for x in (rows, -rows))
    ranks: Floats = (up - down) / 2
    return ranks
