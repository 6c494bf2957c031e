"""Intervals for one mean, narrowed by antithetic runs or control variates (Goldsman)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.errors import DomainError
from .._arguments import as_floats, location, per_group, read_level
from .._data.samples import (
    Columns,
    NanPolicy,
    PerGroup,
    RawSamples,
    norm,
    read_columns,
    require_size,
    summarise,
)
from .._declare import Takes, comparison
from .._options import NumbersByGroup
from .._report.results import Intervals
from .t_intervals import mean_of, single_estimate, t_interval

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@comparison(takes=Takes.PAIRS)
def antithetic(
    samples: RawSamples,
    *,
    group: Columns = None,
    value: Columns = None,
    block: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Estimate one mean from runs on random numbers U and their partners on 1 - U.

    This is `one_sample_t` on the averages of the n pairs. With S their standard deviation, the
    interval is

        mean ± t(n - 1) S / sqrt(n).

    Parameters
    ----------
    samples : mapping, list of lists or data frame
        Two groups. Series with the same index are paired by it, and anything else by position.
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
    control_variate : Another way to reduce variance.

    References
    ----------
    Goldsman (2018), Comparing systems.

    Examples
    --------
    >>> import numpy as np
    >>> u = np.array([0.85, 0.53, 0.98, 0.12, 0.45])
    >>> print(antithetic([1 / (1 + u), 1 / (2 - u)]))  # log 2 is 0.6931
    Antithetic pairs, 95% confidence: the mean
          estimate      low     high
    mean   0.69890  0.65889  0.73891
    """
    _, (first, second) = read_columns(
        samples, nan_policy, group=group, value=value, block=block, exactly=2, paired=True
    )
    mean = mean_of(summarise(("mean",), [(first + second) / 2]), "two-sided")
    return t_interval("Antithetic pairs", mean, read_level(confidence, alpha))


@comparison(
    NumbersByGroup("control_means", "The true means of the controls."), takes=Takes.CONTROLS
)
def control_variate(
    values: ArrayLike,
    controls: ArrayLike | RawSamples,
    *,
    control_means: PerGroup,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Estimate one mean with the help of correlated quantities whose means are known.

    The estimate is

        mean(values) - β · (mean(controls) - control_means),

    with β from the least-squares regression of the values on the controls. The interval allows for
    estimating β. It has n - q - 1 degrees of freedom for q controls, and is exact for jointly
    normal data.

    Parameters
    ----------
    values : list of numbers
        The observations.
    controls : list of numbers, or samples with a group for each control
        Observed along with the values, and matched with them as in `paired_t`.
    control_means : number, list or mapping
        The true means of the controls.
    confidence, alpha : float, optional
        The confidence level (0.95 by default), or the error rate.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    See Also
    --------
    antithetic : Another way to reduce variance.

    References
    ----------
    Goldsman (2018), Comparing systems.

    Examples
    --------
    >>> import numpy as np
    >>> u = np.array([0.85, 0.53, 0.98, 0.12, 0.45])
    >>> print(control_variate(1 / (1 + u), u, control_means=0.5))
    Control variates, 95% confidence: the mean
          estimate      low     high
    mean   0.69432  0.64810  0.74054
    """
    level, flat = read_level(confidence, alpha), as_floats(controls)
    several: Any = {"controls": controls} if flat is not None and flat.ndim == 1 else controls
    names, columns = read_columns(several, nan_policy, beside=("values", values), paired=True)
    known = per_group(location("control_means"), control_means, names[1:])
    n, q = len(columns[0]), len(known)
    require_size("values", n, q + 2)

    firsts = np.array([column[0] for column in columns])
    offsets = np.column_stack(columns) - firsts
    means = offsets.mean(axis=0)
    response, design = offsets[:, 0] - means[0], offsets[:, 1:] - means[1:]
    lengths = np.array([norm(column) or 1.0 for column in design.T])
    basis, singular, rotation = np.linalg.svd(design / lengths, full_matrices=False)
    if singular[-1] < 1e-10:
        raise DomainError("a control has zero variance, or is a combination of the other controls")
    # In the orthonormal basis, the regression is a projection and its leverage a sum of squares.
    excess = rotation @ ((firsts[1:] - known + means[1:]) / lengths) / singular
    slopes = basis.T @ response
    sd = norm(response - basis @ slopes) / math.sqrt(n - q - 1)
    stderr = sd * math.hypot(1 / math.sqrt(n), norm(excess))
    mean = single_estimate(
        "mean", firsts[0] + (means[0] - slopes @ excess), stderr, n - q - 1, "two-sided"
    )
    return t_interval("Control variates", mean, level)
