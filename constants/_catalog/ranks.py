"""Comparing methods by their mean ranks over many data sets."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.level import Level
from .._core.parameters import MAX_COUNT, Parameter
from .._core.types import Numbers
from .._kinds.cases import rows
from .._kinds.constant import METHODS, Block, Continuous, Explanation, Method, Topic
from .ranges import STUDENTIZED_RANGE

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


_METHODS = Parameter("k", "The number of methods ranked.", 2, whole=True, limit=MAX_COUNT)
_DATA_SETS = Parameter("n", "The number of data sets, or blocks.", 1, whole=True)


def _deviation(k: Any, n: Any) -> Any:
    """Return the standard error that makes the range of the mean ranks a studentized one."""
    return (k * (k + 1.0) / 12 / n) ** 0.5


class _Nemenyi(Continuous):
    """The studentized range with infinite df, in units of ranks."""

    methods = METHODS

    def value(
        self,
        arguments: Sequence[Any],
        confidence: Any = None,
        alpha: Any = None,
        method: str = "auto",
    ) -> Any:
        k, n = arguments
        q = STUDENTIZED_RANGE.quick_value((k, math.inf), confidence, alpha, method)
        if q is not None and _DATA_SETS.admits(n):
            return q * _deviation(float(k), float(n))
        return super().value(arguments, confidence, alpha, method)

    def explain_one(self, arguments: Sequence[Any], level: Level, method: str) -> Explanation:
        q = STUDENTIZED_RANGE.explain_one((arguments[0], math.inf), level, method)
        unit = _deviation(*arguments)
        error = q.error * unit * max(1.0, q.value) / max(1.0, unit * q.value)
        return Explanation(unit * q.value, error, q.source)

    def fill_all(self, blocks: Callable[[], Iterator[Block]], method: str) -> None:
        df = np.array([math.inf])
        STUDENTIZED_RANGE.fill_all(
            lambda: ((results, [k, df], levels) for results, (k, _), levels in blocks()), method
        )
        for results, (k, n), _ in blocks():
            np.multiply(results, _deviation(k, n), results)

    def tail(self, x: Any, arguments: Sequence[Any], method: str = "auto") -> Any:
        (k, n), differences = self.check_tail(x, arguments, method)
        unit = _deviation(k.astype(float), n.astype(float))
        with np.errstate(over="ignore"):  # a negative one has had its warning
            q = np.maximum(differences.astype(float), 0) / unit
        return STUDENTIZED_RANGE.tail(q, (k, math.inf), method)


NEMENYI = _Nemenyi(
    "nemenyi",
    [_METHODS, _DATA_SETS],
    "-k 5 -n 30 --alpha 0.05",
    listed=(Topic.PAIRS, "The critical difference of mean ranks"),
    is_absolute=True,
    # With k (k + 1) = 6 n it is Q / √2.
    cases=rows("k n alpha value", (5, 5, 0.05, 2.727774)),
)


@NEMENYI.function
def nemenyi(
    k: ArrayLike,
    n: ArrayLike,
    *,
    confidence: ArrayLike | None = None,
    alpha: ArrayLike | None = None,
    method: Method = "auto",
) -> Numbers:
    """Return Nemenyi's (1963) critical difference of mean ranks, for k methods on n data sets.

        CD = Q(k, ∞) sqrt(k (k + 1) / (12 n)).

    Q is the studentized range. The mean ranks are treated as normal, so the level is a large-sample
    approximation.

    Parameters
    ----------
    k : int or array_like
        The number of methods, at least 2.
    n : int or array_like
        The number of data sets, or blocks, on which the methods are ranked.
    confidence, alpha : float or array_like
        The confidence level 1 - α, or the error rate α. Give exactly one.
    method : {"auto", "table", "solve"}
        "auto" uses a table if one applies, and otherwise solves. The others force the choice.

    Returns
    -------
    float or ndarray
        The constant.

    See Also
    --------
    studentized_range : The studentized range Q itself.

    References
    ----------
    Demšar (2006), Journal of Machine Learning Research 7, 1-30.

    Examples
    --------
    >>> round(nemenyi(5, 30, alpha=0.05), 4)
    1.1136
    """
    return NEMENYI.value((k, n), confidence, alpha, method)


@NEMENYI.tail_function
def tail_nemenyi(x: ArrayLike, k: ArrayLike, n: ArrayLike, *, method: Method = "auto") -> Numbers:
    """Return the p-value of x: the α at which `constants.nemenyi` equals x.

        α = P(range of k normals > x / sqrt(k (k + 1) / (12 n))).

    Here x is a difference of mean ranks.

    Parameters
    ----------
    x : float or array_like
        The statistic: any real number, or infinite.
    k : int or array_like
        The number of methods, at least 2.
    n : int or array_like
        The number of data sets, or blocks, on which the methods are ranked.
    method : {"auto", "table", "solve"}
        "auto" uses a table if one applies, and otherwise solves. The others force the choice.

    Returns
    -------
    float or ndarray
        The p-value.

    See Also
    --------
    constants.nemenyi : The constant.

    References
    ----------
    Demšar (2006), Journal of Machine Learning Research 7, 1-30.

    Examples
    --------
    >>> round(nemenyi(1.1136, 5, 30), 4)
    0.05
    """
    return NEMENYI.tail(x, (k, n), method)
