"""Estimators with a central limit theorem, and estimates of their variances (Nakayama)."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from ..._core.errors import DomainError
from ..._core.level import exact
from ..._core.parameters import Parameter, Probability, choice, show
from ..._core.types import Floats
from .._arguments import LARGEST, Labels, as_floats, labelled, location, per_group, scale
from .._declare import with_hints
from .._report.context import NO_CONTEXT
from .._report.display import Tabular
from .samples import (
    Columns,
    GroupStatistics,
    NanPolicy,
    PerGroup,
    RawSamples,
    Samples,
    read_columns,
    read_groups,
    require_size,
)

_VARIANCES = Parameter("variances", "", 0, LARGEST**2, ends="[]")
_ETA = Parameter("eta", "", 0, 2, ends="(]")
_P = Probability("p", "", 0, 1, ends="()")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Estimates(Tabular):
    """Independent, asymptotically normal estimates, for the large-sample comparisons.

    As its sample size n grows, each estimate of a parameter θ satisfies

        n^eta (estimate - θ) → N(0, σ²).

    Parameters
    ----------
    estimates : list, mapping or Series
        The estimate for each group.
    variances : number, list, mapping or Series
        Consistent estimates of σ². The estimate's own variance is σ² / n^(2 eta).
    sizes : number, list, mapping or Series
        Sample sizes or run lengths, not necessarily whole.
    eta : float
        The rate of convergence: 1/2 for most estimators, 1/3 for Kiefer and Wolfowitz's.
    labels : list, optional
        The labels of the groups, by default 0, 1, 2, ...

    See Also
    --------
    large_sample_mcb, large_sample_pairs : Compare the estimates.

    References
    ----------
    Nakayama (2008), Asymptotically valid single-stage multiple-comparison procedures.

    Examples
    --------
    >>> Estimates(estimates=[1.2, 1.5], variances=[4, 9], sizes=1000, eta=1 / 3).stderr
    array([0.2, 0.3])
    """

    estimates: Floats
    variances: Floats
    sizes: Floats
    eta: float
    labels: Labels
    _context = NO_CONTEXT

    def __init__(
        self,
        *,
        estimates: PerGroup,
        variances: PerGroup,
        sizes: PerGroup,
        eta: float = 0.5,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        labels, estimates = labelled(location("estimates"), estimates, labels)
        vars(self).update(
            estimates=estimates,
            variances=per_group(_VARIANCES, variances, labels),
            sizes=per_group(scale("sizes"), sizes, labels),
            eta=_ETA.scalar(eta),
            labels=labels,
        )

    @property
    def stderr(self) -> Floats:
        """The standard error of each estimate."""
        return np.sqrt(self.variances) / self.sizes**self.eta

    def _heading(self) -> str:
        return "Large-sample estimates"

    def _columns(self) -> dict[str, Any]:
        return {"estimate": self.estimates, "stderr": self.stderr, "size": self.sizes}


@with_hints
def estimate_means(
    samples: Samples,
    *,
    group: Columns = None,
    value: Columns = None,
    nan_policy: NanPolicy = "raise",
) -> Estimates:
    """Estimate the means of any distributions with finite variance.

    Each estimate is a sample mean, and its σ² is the sample variance.

    Parameters
    ----------
    samples : mapping, list of lists, data frame or Summary
        The observations of each group.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    See Also
    --------
    large_sample_mcb, large_sample_pairs : Compare the estimates.

    References
    ----------
    Nakayama (2008), Asymptotically valid single-stage multiple-comparison procedures.

    Examples
    --------
    >>> estimate_means([[1, 2, 3], [2, 4, 6]]).variances
    array([1., 4.])
    """
    return means_of(read_groups(samples, nan_policy, group=group, value=value))


def means_of(groups: GroupStatistics) -> Estimates:
    """Return the groups' means as estimates."""
    groups.require_size(2)
    estimates = Estimates(
        estimates=groups.origin + groups.means,
        variances=groups.sds**2,
        sizes=groups.sizes,
        labels=groups.labels,
    )
    vars(estimates)["_context"] = groups.context
    return estimates


@with_hints
def estimate_function(
    samples: RawSamples,
    function: Callable[[Floats], Any],
    *,
    gradient: Callable[[Floats], Any] | None = None,
    group: Columns = None,
    value: Columns = None,
    nan_policy: NanPolicy = "raise",
) -> Estimates:
    """Estimate a smooth function g of several means, by the delta method.

    With V the sample covariance matrix of the observations,

        σ² = ∇g' V ∇g.

    Parameters
    ----------
    samples : mapping or list
        For each group an n by d table, with a row for each observation.
    function : callable
        Takes the array of d means and returns a number.
    gradient : callable, optional
        Takes the same array and returns d numbers. By default, central differences are used.
    group, value : column name, optional
        For a long frame: the column of labels, and the list of the d columns of observations.
    nan_policy : {"raise", "omit"}
        "omit" leaves out whole rows.

    See Also
    --------
    large_sample_mcb, large_sample_pairs : Compare the estimates.

    References
    ----------
    Nakayama (2008), Asymptotically valid single-stage multiple-comparison procedures.

    Examples
    --------
    >>> cost_and_output = [[[4, 2], [5, 2], [9, 2]], [[3, 1], [8, 2], [7, 3]]]
    >>> estimate_function(cost_and_output, lambda mean: mean[0] / mean[1]).variances.round(6)
    array([1.75, 1.  ])
    """

    def estimator(label: Hashable, rows: Floats) -> tuple[float, float, float]:
        def height(at: Floats) -> float:
            return _evaluate("function", function, at, 1, label).item()

        offsets = rows - rows[0]
        mean = rows[0] + offsets.mean(axis=0)
        if gradient is not None:
            slopes = _evaluate("gradient", gradient, mean, len(mean), label)
        else:
            # Far inside the sampling error of the mean, yet far above its rounding error.
            steps = 1e-4 * offsets.std(axis=0) / math.sqrt(len(rows)) + 1e-11 * np.abs(mean)
            slopes = np.zeros(len(mean))
            for i in np.flatnonzero(offsets.any(axis=0)):
                above, below = mean.copy(), mean.copy()
                above[i] += steps[i]
                below[i] -= steps[i]
                slopes[i] = (height(above) - height(below)) / (above[i] - below[i])
        return height(mean), float(np.var(offsets @ slopes, ddof=1)), len(rows)

    return _each(
        estimator, *read_columns(samples, nan_policy, group=group, value=value, vectors=True)
    )


@with_hints
def estimate_quantiles(
    samples: RawSamples,
    p: float,
    *,
    rank: Literal["ceil", "floor"] = "ceil",
    group: Columns = None,
    value: Columns = None,
    nan_policy: NanPolicy = "raise",
) -> Estimates:
    """Estimate the p-quantiles of distributions with a positive density there.

    With Q the sample quantile function, the estimate is Q(p), and

        σ² = n [Q(p + sqrt(p (1 - p) / n)) - Q(p)]².

    Quantiles need larger samples than means do.

    Parameters
    ----------
    samples : mapping, list of lists or data frame
        The observations of each group.
    p : float
        The probability below the quantile, in (0, 1).
    rank : {"ceil", "floor"}
        Whether Q(p) is order statistic ceil(n p), as in Nakayama's equation (4), or floor(n p),
        which reproduces his experiment.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    See Also
    --------
    large_sample_mcb, large_sample_pairs : Compare the estimates.

    References
    ----------
    Nakayama (2008), Asymptotically valid single-stage multiple-comparison procedures.

    Examples
    --------
    >>> estimate_quantiles([range(1, 101), range(2, 202, 2)], 0.9).estimates
    array([ 90., 180.])
    """
    share = exact(_P.scalar(p))
    whole = math.ceil if choice("rank", rank, ("ceil", "floor")) == "ceil" else math.floor

    def estimator(label: Hashable, values: Floats) -> tuple[float, float, float]:
        n = len(values)
        # In rational numbers, because 100 * 0.07 is above 7 in floats.
        ranks = [whole(n * share), whole(n * share + _root(n * share * (1 - share)))]
        if not 1 <= ranks[0] < ranks[1] <= n:
            raise DomainError(
                f"group {label!r} has too few observations for p = {show(p)}: its variance needs "
                f"two distinct order statistics, and these would be {ranks} of {n}"
            )
        quantile, above = np.sort(values)[np.subtract(ranks, 1)]
        return quantile, n * (above - quantile) ** 2, n

    return _each(estimator, *read_columns(samples, nan_policy, group=group, value=value))


@with_hints
def estimate_regenerative(
    cycles: RawSamples,
    *,
    group: Columns = None,
    value: Columns = None,
    nan_policy: NanPolicy = "raise",
) -> Estimates:
    """Estimate the steady-state reward rates of regenerative processes.

    Each complete cycle has a reward Y and a length τ. The sample size is the run length t, and

        t = Σ τ,  θ = (Σ Y) / t,  σ² = (Σ (Y - θ τ)²) / t.

    Parameters
    ----------
    cycles : mapping, list or data frame
        For each group, a row (Y, τ) for every complete cycle.
    group, value : column name, optional
        In a long data frame, the column of group labels and a list of the columns of Y and τ.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave their cycles out.

    See Also
    --------
    large_sample_mcb, large_sample_pairs : Compare the estimates.

    References
    ----------
    Nakayama (2008), Asymptotically valid single-stage multiple-comparison procedures.

    Examples
    --------
    >>> estimate_regenerative([[(2, 1), (2, 3)], [(3, 2), (9, 2)]]).estimates
    array([1., 3.])
    """

    def estimator(label: Hashable, rows: Floats) -> tuple[float, float, float]:
        if rows.shape[1] != 2 or rows[:, 1].min() <= 0:
            raise DomainError(
                f"group {label!r} must have rows of a reward and a positive length; "
                f"got {reprlib.repr(rows.tolist())}"
            )
        reward, time = rows.sum(axis=0)
        residuals = rows[:, 0] - reward / time * rows[:, 1]
        return reward / time, residuals @ residuals / time, time

    return _each(
        estimator, *read_columns(cycles, nan_policy, group=group, value=value, vectors=True)
    )


def _each(
    estimator: Callable[[Hashable, Floats], tuple[float, float, float]],
    labels: Labels,
    columns: list[Floats],
) -> Estimates:
    """Collect each group's estimate, variance and size."""
    rows = []
    for label, column in zip(labels, columns, strict=True):
        require_size(label, len(column), 2)
        rows.append(estimator(label, column))
    estimates, variances, sizes = np.array(rows).T
    return Estimates(estimates=estimates, variances=variances, sizes=sizes, labels=labels)


def _evaluate(name: str, function: Any, at: Floats, size: int, label: Hashable) -> Floats:
    where = f"at the means {reprlib.repr(at.tolist())} of group {label!r}"
    try:
        returned = function(at.copy())
    except Exception as error:
        raise DomainError(f"{name} raised {error!r} {where}") from error
    values = as_floats(returned)
    if values is None or values.size != size or not np.isfinite(values).all():
        raise DomainError(
            f"{name} must return {size} finite number(s); got {reprlib.repr(returned)} {where}"
        )
    return values.ravel()


def _root(square: Fraction) -> Fraction:
    """Return a square root, exactly if it is rational and otherwise to 19 decimals."""
    return Fraction(
        math.isqrt(square.numerator * square.denominator << 128), square.denominator << 64
    )
