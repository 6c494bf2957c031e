"""Multiple range tests, which judge a pair by the stretch of ordered means between its two."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from ... import tail
from ..._core.parameters import Choice
from ..._core.types import Floats, Integers
from .._arguments import MAX_PAIRED, read_level
from .._data.model import SamplesOrMeans, read_model
from .._data.samples import Columns, NanPolicy
from .._declare import comparison
from .._report.results import Stepwise
from .comparisons import pairs_of

# Each pair's p-value looks at every shorter stretch, and some need the solver.
MAX_DUNCAN = 100
_NAMES = {"regwq": "REGWQ", "snk": "Student-Newman-Keuls", "duncan": "Duncan"}
# Nearer 1 than this, a tail keeps too few digits of its complement.
_NEARLY_SURE = 0.999


@comparison(Choice("method", "Only REGWQ controls the familywise error rate.", tuple(_NAMES)))
def multiple_range(
    samples: SamplesOrMeans,
    *,
    method: Literal["regwq", "snk", "duncan"] = "regwq",
    group: Columns = None,
    value: Columns = None,
    block: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Stepwise:
    """Test all pairs of normal means with a common variance, by a multiple range test.

    A pair that spans p of the k ordered means differs if its studentized range exceeds Q(p, df),
    and every wider range that contains it is significant too. Q is taken at this confidence:

        "regwq":   (1 - α)^(p/k),  or 1 - α if p ≥ k - 1,
        "snk":     1 - α,
        "duncan":  (1 - α)^(p-1).

    Only "regwq" controls the familywise error rate, and "duncan" exceeds it by far. Duncan's
    critical range is never less than that for fewer means. With unequal sizes each pair has its own
    standard error, and no method is guaranteed.

    Parameters
    ----------
    samples : mapping, list of lists, data frame, Summary or Means
        The observations of each group.
    method : {"regwq", "snk", "duncan"}
        Ryan, Einot, Gabriel and Welsch's; Student, Newman and Keuls's; or Duncan's.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    block : column name or True, optional
        The column that identifies blocks, subjects or replications. Pass True if each row of a wide
        frame or mapping is a block. By default the groups are independent.
    confidence, alpha : float, optional
        The simultaneous confidence level (0.95 by default), or the familywise error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    Returns
    -------
    Stepwise
        With ``letters()``, which ``plot()`` draws beside the means.

    See Also
    --------
    tukey_kramer : Less powerful, and gives intervals.
    constants.duncan : Duncan's significant ranges.

    References
    ----------
    Keuls (1952), The use of the studentized range in connection with an analysis of variance.

    Duncan (1955), Multiple range and multiple F tests.

    Examples
    --------
    >>> samples = {"a": [24, 23, 26, 27], "b": [28, 34, 29, 32], "c": [26, 28, 24]}
    >>> multiple_range(samples, method="regwq").letters()
    {'b': 'a', 'c': 'b', 'a': 'b'}
    """
    level, name = read_level(confidence, alpha), _NAMES[method]
    most = MAX_DUNCAN if method == "duncan" else MAX_PAIRED
    model = read_model(samples, nan_policy, group=group, value=value, block=block, most=most)
    pairs, k = pairs_of(model), model.k
    defined = pairs.defined()
    ranks = np.argsort(np.argsort(model.means, kind="stable"))
    low, high = np.sort(ranks[np.array(np.triu_indices(k, 1))], axis=0)
    q, spans = math.sqrt(2) * pairs.statistic()[defined], (high - low + 1)[defined]

    if method == "duncan":
        own = _duncan(q, spans, model.df)
    else:
        own = tail.studentized_range(q, spans, model.df)
    if method == "regwq":
        own = _compounded(own, np.where(spans < k - 1, k / spans, 1))
    # The stretches around a pair start no later, and end no earlier.
    table = np.zeros((k, k))
    table[low[defined], high[defined]] = own
    around = np.maximum.accumulate(np.maximum.accumulate(table)[:, ::-1], axis=1)[:, ::-1]
    pvalue = np.where(defined, around[low, high], math.nan)
    pairs = pairs.doubting(
        "this test does not control the familywise error rate", method != "regwq"
    )
    pairs = pairs.doubting(
        "the critical ranges are for groups of equal size", not model.is_balanced
    )
    return pairs.tests(name, level, pvalue)


def _compounded(chance: Floats, times: Floats | float) -> Floats:
    """Return 1 - (1 - chance)^times."""
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(times * np.log1p(-chance))


def _duncan(q: Floats, spans: Integers, df: float) -> Floats:
    """Return `constants.tail.duncan`, from the range's table wherever that has the digits."""
    pvalue = np.zeros(len(q))
    for p in range(2, spans.max() + 1):
        reach = spans >= p
        own = _compounded(tail.studentized_range(q[reach], p, df), 1 / (p - 1))
        pvalue[reach] = np.maximum(pvalue[reach], own)
    close = tail.studentized_range(q, spans, df) > _NEARLY_SURE
    if close.any():
        pvalue[close] = tail.duncan(q[close], spans[close], df)
    return pvalue
