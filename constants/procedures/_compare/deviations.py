"""The analysis of means: each group against the grand mean."""

from __future__ import annotations

import numpy as np

from .._arguments import read_level
from .._data.model import SamplesOrMeans, read_model
from .._data.samples import Columns, NanPolicy
from .._declare import comparison
from .._report.results import Deviations, Intervals
from .comparisons import Comparisons
from .max_t import of_deviations, of_rows

# The limit of `constants.anom`.
MAX_DEVIATIONS = 1000


@comparison()
def anom(
    samples: SamplesOrMeans,
    *,
    group: Columns = None,
    value: Columns = None,
    block: Columns = None,
    confidence: float | None = None,
    alpha: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> Intervals:
    """Compare each normal mean with the grand mean: the analysis of means.

    The interval for label ``a`` is mean a - grand mean ± h S sqrt((N - n_a) / (N n_a)), with S the
    pooled standard deviation and the grand mean weighted by size. The level is exact. Correlated
    means take the sizes of independent groups whose differences would vary as theirs do. If there
    are none, they are weighted alike, and get the point for their correlation.

    Parameters
    ----------
    samples : mapping, list of lists, data frame, Summary or Means
        The observations of each group.
    group, value : column name, optional
        For a long frame: the column of labels (or a list of such), and that of observations.
    block : column name or True, optional
        The column of blocks, subjects or replications; True if each row of a wide frame or of a
        mapping is one. Without it the groups are taken as independent.
    confidence, alpha : float, optional
        The joint level, by default confidence 0.95.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    Returns
    -------
    Intervals
        With adjusted p-values and ``grand_mean``. ``critical`` is h, and ``plot()`` draws the
        chart of the means between their decision limits.

    See Also
    --------
    contrasts : With ``"average"``, for the unweighted mean, one side or steps.
    constants.anom, constants.anom_unequal : The constants.

    References
    ----------
    Nelson (1982), Exact critical points for the analysis of means.

    Examples
    --------
    >>> print(anom({"a": [24, 23, 26, 27], "b": [28, 34, 29, 32], "c": [26, 28, 24]}))
    Analysis of means, 95% confidence: each mean minus the grand mean
       estimate      low    high  pvalue
    a   -2.3636  -4.9350  0.2078  0.0702
    b    3.3864   0.8150  5.9578  0.0136
    c   -1.3636  -4.5378  1.8106  0.4710
    """
    level = read_level(confidence, alpha)
    model = read_model(
        samples, nan_policy, group=group, value=value, block=block, most=MAX_DEVIATIONS
    )
    if model.sizes is None:
        shares = np.full(model.k, 1 / model.k)
        stderr, root = model.joint(np.eye(model.k) - shares)
        max_t = of_rows(root, 2)
    else:
        shares = model.sizes / model.sizes.sum()
        stderr = model.sd * np.sqrt((1 - shares) / model.sizes)
        max_t = of_deviations(model.sizes)
    offsets = model.means - model.means[0]
    family = Comparisons(
        labels=model.labels,
        estimate=offsets - shares @ offsets,
        stderr=stderr,
        df=model.df,
        quantity="each mean minus the grand mean",
        result=Deviations,
        fields={"grand_mean": float(model.origin + shares @ model.means)},
        context=model.context,
    )
    return family.single_step("Analysis of means", level, max_t)
