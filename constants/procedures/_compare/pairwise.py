"""All pairwise differences of normal means."""

from __future__ import annotations

import math
from dataclasses import replace

from ... import max_modulus, tail
from ..._core.level import Level
from .._arguments import MAX_PAIRED, keyword, read_level
from .._data.model import SamplesOrMeans, read_model
from .._data.samples import Columns, NanPolicy, Samples, read_groups
from .._declare import comparison
from .._report.results import Intervals
from .comparisons import Comparisons, pairs_of
from .max_t import MaxT, of_pairs


@comparison(in_bulk=lambda groups, _: groups.can_be_pooled())
def tukey_kramer(
    samples: SamplesOrMeans,
    *,
    group: Columns = None,
    value: Columns = None,
    block: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare all pairs of normal means with a common variance.

    The interval for label ``(a, b)`` is

        mean_a - mean_b ± Q S sqrt((1/n_a + 1/n_b) / 2),

    where Q is the studentized range and S is the pooled standard deviation. The level is exact for
    equal sizes and conservative otherwise.

    With incomplete blocks or `Means`, each pair keeps Q and has its own standard error. That is
    `guaranteed` for up to three means, or if the differences vary like those of independent groups.

    Parameters
    ----------
    samples : mapping, list of lists, data frame, Summary or Means
        The observations of each group. A 2-D array has a row for each, and a wide frame a column.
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
    Intervals
        With adjusted p-values. ``critical`` is the studentized range Q.

    See Also
    --------
    games_howell : For unequal variances.
    contrasts : Exact for any sizes and covariance.
    multiple_range : More powerful, and gives no intervals.

    References
    ----------
    Kramer (1956), Extension of multiple range tests to group means with unequal numbers of
    replications.

    Examples
    --------
    >>> print(tukey_kramer({"a": [24, 23, 26, 27], "b": [28, 34, 29, 32], "c": [26, 28, 24]}))
    Tukey-Kramer, 95% confidence: differences of means
           estimate      low    high  pvalue
    a - b    -5.750  -10.310  -1.190  0.0170
    a - c    -1.000   -5.926   3.926  0.8342
    b - c     4.750   -0.176   9.676  0.0581
    """
    level = read_level(confidence, alpha)
    model = read_model(samples, nan_policy, group=group, value=value, block=block, most=MAX_PAIRED)
    pairs = pairs_of(model).doubting(
        'the studentized range is not proven for this covariance; contrasts(..., "pairs") has an '
        "exact level",
        model.sizes is None and model.k > 3,
    )
    return _by_range("Tukey-Kramer", pairs, model.k, level)


@comparison(in_bulk=lambda groups, _: groups.have_own_variances())
def games_howell(
    samples: Samples,
    *,
    group: Columns = None,
    value: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare all pairs of normal means with unequal variances, by the studentized range.

    The interval for label ``(a, b)`` is

        mean_a - mean_b ± Q sqrt((S_a²/n_a + S_b²/n_b) / 2),

    where Q is the studentized range at the pair's Welch degrees of freedom. The level is
    approximate, and small groups can fall short of it. A pair of constant groups gets NaN, and a
    warning.

    Parameters
    ----------
    samples : mapping, list of lists, data frame or Summary
        The observations of each group, independent of the others'.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    confidence, alpha : float, optional
        The simultaneous confidence level (0.95 by default), or the familywise error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    Returns
    -------
    Intervals
        With adjusted p-values. ``critical`` holds each pair's Q.

    See Also
    --------
    dunnett_t3 : Safer in small groups.
    tukey_kramer : For a common variance.

    References
    ----------
    Games and Howell (1976), Pairwise multiple comparison procedures with unequal n's and/or
    variances: a Monte Carlo study.

    Examples
    --------
    >>> samples = {"a": [24, 23, 26, 27], "b": [28, 34, 29, 32], "c": [26, 28, 24]}
    >>> games_howell(samples).pvalue.round(4)
    array([0.0371, 0.7867, 0.0984])
    """
    level = read_level(confidence, alpha)
    groups = read_groups(samples, nan_policy, group=group, value=value, most=MAX_PAIRED)
    return _by_range("Games-Howell", pairs_of(groups), groups.k, level)


@comparison(in_bulk=lambda groups, _: groups.have_own_variances())
def dunnett_t3(
    samples: Samples,
    *,
    group: Columns = None,
    value: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare all pairs of normal means with unequal variances, by the maximum modulus.

    The interval for label ``(a, b)`` is

        mean_a - mean_b ± M sqrt(S_a²/n_a + S_b²/n_b),

    where M is the studentized maximum modulus for k(k - 1)/2 coordinates at the pair's Welch
    degrees of freedom. The intervals are wider than those of `games_howell`, and are also
    approximate.

    Parameters
    ----------
    samples : mapping, list of lists, data frame or Summary
        The observations of each group, independent of the others'.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    confidence, alpha : float, optional
        The simultaneous confidence level (0.95 by default), or the familywise error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    Returns
    -------
    Intervals
        With adjusted p-values. ``critical`` holds each pair's M.

    See Also
    --------
    games_howell : Narrower, and less safe in small groups.

    References
    ----------
    Dunnett (1980), Pairwise multiple comparisons in the unequal variance case.

    Examples
    --------
    >>> samples = {"a": [24, 23, 26, 27], "b": [28, 34, 29, 32], "c": [26, 28, 24]}
    >>> dunnett_t3(samples).pvalue.round(4)
    array([0.0433, 0.8696, 0.1155])
    """
    level = read_level(confidence, alpha)
    groups = read_groups(samples, nan_policy, group=group, value=value, most=MAX_PAIRED)
    dim = math.comb(groups.k, 2)
    modulus = MaxT(
        lambda df, level: max_modulus(dim, df, **keyword(level)),
        lambda x, df: tail.max_modulus(x, dim, df),
    )
    return pairs_of(groups).single_step("Dunnett's T3", level, modulus)


def _by_range(name: str, pairs: Comparisons, k: int, level: Level) -> Intervals:
    result = pairs.single_step(name, level, of_pairs(k))
    assert result.critical is not None
    return replace(result, critical=math.sqrt(2) * result.critical)  # Q is what tables print
