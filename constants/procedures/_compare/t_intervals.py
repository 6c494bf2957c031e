"""Student's t intervals for one mean or one difference (Goldsman)."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..._core.errors import DomainError
from ..._core.level import Level
from ..._core.parameters import Choice
from ..._core.types import Floats
from .._arguments import as_floats, read_level
from .._data.frames import is_grouped
from .._data.model import Model, SamplesOrMeans, read_model
from .._data.observations import read_observations
from .._data.samples import (
    Columns,
    GroupStatistics,
    NanPolicy,
    RawSamples,
    Samples,
    read_groups,
    summarise,
)
from .._declare import Takes, comparison
from .._report.results import Differences, Intervals
from .._student import t_point, t_tail
from .comparisons import WELCH, Alternative, Comparisons, sides_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@comparison(takes=Takes.ONE_GROUP)
def one_sample_t(
    sample: ArrayLike | Samples,
    *,
    alternative: Alternative = "two-sided",
    group: Columns = None,
    value: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Give Student's t interval for one normal mean.

        mean ± t(n - 1) S / sqrt(n).

    Parameters
    ----------
    sample : list of numbers, or samples of one group
        The observations.
    alternative : {"two-sided", "greater", "less"}
        "greater" gives a lower bound, and "less" an upper one.
    group, value : column name, optional
        In a data frame, the column of group labels, if it has one, and the column of values.
    confidence, alpha : float, optional
        The confidence level (0.95 by default), or the error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    See Also
    --------
    paired_t : For the differences of two samples.

    References
    ----------
    Goldsman (2018), Comparing systems.

    Examples
    --------
    >>> print(one_sample_t([10, 25, 5, 20, 15], confidence=0.9))
    One-sample t, 90% confidence: the mean
          estimate    low    high
    mean    15.000  7.463  22.537
    """
    flat = as_floats(sample) if group is None and value is None and not is_grouped(sample) else None
    # A list with stray text in it is one bad sample, not many groups.
    is_flat = flat.ndim == 1 if flat is not None else _holds_single_values(sample)
    samples: Any = {"mean": sample if flat is None else flat} if is_flat else sample
    one = read_groups(samples, nan_policy, group=group, value=value, exactly=1)
    return t_interval("One-sample t", mean_of(one, alternative), read_level(confidence, alpha))


@comparison()
def pooled_t(
    samples: SamplesOrMeans,
    *,
    alternative: Alternative = "two-sided",
    group: Columns = None,
    value: Columns = None,
    block: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare two independent normal means with a common variance.

    For sizes n and m and the pooled standard deviation S, the interval is

        mean_1 - mean_2 ± t(n + m - 2) S sqrt(1/n + 1/m).

    Parameters
    ----------
    samples : mapping, list of lists, data frame, Summary or Means
        Two groups.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks for a first mean above the second, and gives a lower bound.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    block : column name or True, optional
        The column that identifies blocks, subjects or replications. Pass True if each row of a wide
        frame or mapping is a block. By default the groups are independent.
    confidence, alpha : float, optional
        The confidence level (0.95 by default), or the error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    See Also
    --------
    welch_t : For unequal variances.
    paired_t : For observations that come in pairs.

    References
    ----------
    Goldsman (2018), Comparing systems.

    Examples
    --------
    >>> print(pooled_t({"small": [10, 25, 5, 20, 15], "large": [30, 15, 40, 10, 25]}))
    Pooled t, 95% confidence: difference of means
                   estimate      low   high  pvalue
    small - large    -9.000  -23.766  5.766  0.1975
    """
    model = read_model(samples, nan_policy, group=group, value=value, block=block, exactly=2)
    difference = _difference(model, model.stderr(0, 1), model.df, alternative)
    return t_interval("Pooled t", difference, read_level(confidence, alpha))


@comparison(Choice("df", "The formula for the degrees of freedom.", ("welch", "goldsman")))
def welch_t(
    samples: Samples,
    *,
    df: Literal["welch", "goldsman"] = "welch",
    alternative: Alternative = "two-sided",
    group: Columns = None,
    value: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare two independent normal means with unequal variances, approximately.

    For sizes n and m, the interval and its usual degrees of freedom are

        mean_1 - mean_2 ± t(ν) sqrt(u + v),  u = S_1²/n,  v = S_2²/m,
        ν = (u + v)² / (u²/(n - 1) + v²/(m - 1)).

    Parameters
    ----------
    samples : mapping, list of lists, data frame or Summary
        Two groups.
    df : {"welch", "goldsman"}
        "goldsman" replaces n - 1 and m - 1 by n + 1 and m + 1, subtracts 2 from ν and rounds down.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks for a first mean above the second, and gives a lower bound.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    confidence, alpha : float, optional
        The confidence level (0.95 by default), or the error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    See Also
    --------
    pooled_t : For a common variance.
    games_howell : For more groups.

    References
    ----------
    Goldsman (2018), Comparing systems.

    Examples
    --------
    >>> parking = {"small": [10, 25, 5, 20, 15], "large": [30, 15, 40, 10, 25]}
    >>> print(welch_t(parking, df="goldsman", confidence=0.9))
    Welch's t, nominal 90% confidence: difference of means (Welch's df are approximate)
                   estimate      low   high  pvalue
    small - large    -9.000  -20.907  2.907  0.1975
    """
    groups = read_groups(samples, nan_policy, group=group, value=value, exactly=2)
    stderr, freedom = map(float, groups.welch(0, 1))
    if df == "goldsman" and stderr:
        plus_two = 1 / ((groups.stderrs() / stderr) ** 4 / (groups.sizes + 1)).sum()
        freedom = math.floor(plus_two * (1 + 1e-12)) - 2  # rounding must not cost a whole df
    difference = _difference(groups, stderr, freedom, alternative)
    return t_interval("Welch's t", difference.doubting(WELCH), read_level(confidence, alpha))


@comparison(takes=Takes.PAIRS)
def paired_t(
    samples: RawSamples,
    *,
    alternative: Alternative = "two-sided",
    group: Columns = None,
    value: Columns = None,
    block: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare two normal means from paired observations, as with common random numbers.

    This is `one_sample_t` on the n differences, first minus second. With S their standard
    deviation, the interval is

        mean difference ± t(n - 1) S / sqrt(n).

    Parameters
    ----------
    samples : mapping, list of lists or data frame
        Two groups. Series with the same index are paired by it, and anything else by position.
    alternative : {"two-sided", "greater", "less"}
        "greater" looks for a first mean above the second, and gives a lower bound.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    block : column name, optional
        The column that says which pair each row belongs to.
    confidence, alpha : float, optional
        The confidence level (0.95 by default), or the error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave their pairs out.

    See Also
    --------
    tukey_kramer : With ``block=``, for more groups.

    References
    ----------
    Goldsman (2018), Comparing systems.

    Examples
    --------
    >>> parking = {"small": [10, 25, 5, 20, 15], "large": [20, 40, 5, 35, 20]}
    >>> print(paired_t(parking, confidence=0.9))
    Paired t, 90% confidence: difference of means
                   estimate      low    high  pvalue
    small - large    -9.000  -15.215  -2.785  0.0367
    """
    read = read_observations(
        samples, nan_policy, group=group, value=value, block=block, exactly=2, paired=True
    )
    difference = mean_of(summarise((read.labels,), [np.subtract(*read.columns)]), alternative)
    difference = difference._replace(
        quantity="difference of means", result=Differences, context=read.context
    )
    return t_interval("Paired t", difference, read_level(confidence, alpha))


def _holds_single_values(sample: Any) -> bool:
    return isinstance(sample, list | tuple) and any(map(np.isscalar, sample))


def single_estimate(
    label: Hashable, estimate: Any, stderr: Any, df: float, side: Alternative
) -> Comparisons:
    """Return a family of one estimate."""
    if stderr == 0:
        raise DomainError(f"{label!r} has zero variance, so there is no standard error")
    row: Floats = np.array([[estimate], [stderr]])
    return Comparisons((label,), row[0], row[1], df, side, "the mean", Intervals)


def mean_of(group: GroupStatistics, side: Alternative) -> Comparisons:
    """Return the mean of the first group."""
    mean, df = group.origin + group.means[0], float(group.sizes[0] - 1)
    return single_estimate(group.labels[0], mean, group.stderrs()[0], df, side)._replace(
        context=group.context
    )


def _difference(
    groups: GroupStatistics | Model, stderr: Any, df: float, side: Alternative
) -> Comparisons:
    difference = single_estimate(groups.labels, groups.means[0] - groups.means[1], stderr, df, side)
    quantity = "difference of means"
    return difference._replace(quantity=quantity, result=Differences, context=groups.context)


def t_interval(name: str, one: Comparisons, level: Level) -> Intervals:
    """Return Student's interval for a family of one."""
    sides = sides_of(one.alternative)
    t = t_point(one.df, sides, level)
    tested = one.result is Differences  # zero is no special value for a lone mean
    pvalue = t_tail(one.statistic(), one.df, sides) if tested else None
    return one.intervals(name, level, t, pvalue)
