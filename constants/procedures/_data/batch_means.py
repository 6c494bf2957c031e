"""Steady-state means from one long run of each system."""

from __future__ import annotations

from .._arguments import count
from .._declare import with_hints
from .estimators import Estimates
from .observations import require_size
from .samples import Columns, NanPolicy, RawSamples, read_columns


@with_hints
def estimate_batch_means(
    samples: RawSamples,
    *,
    batches: int,
    group: Columns = None,
    value: Columns = None,
    nan_policy: NanPolicy = "raise",
) -> Estimates:
    """Estimate steady-state means from one long, autocorrelated run of each system.

    A run of n observations is cut into consecutive batches of length m = floor(n / batches), and

        σ² = m · (the sample variance of the batch means).

    The few observations left over are dropped from the start, which is nearest to the warm-up. You
    must remove the warm-up period yourself.

    Batches must be much longer than the correlation lasts. The large-sample comparisons take σ² as
    known, so they need many batches too: for one mean, a nominal 95% interval covers 92% of the
    time with 10 batches, and 94% with 30.

    Parameters
    ----------
    samples : mapping, list of lists or data frame
        Each run in the order of time. Runs are independent, and may differ in length.
    batches : int
        The number of batches, at least 2.
    group, value : column name, optional
        In a long data frame, the column (or columns) of group labels and the column of values.
    nan_policy : {"raise", "omit"}
        Refuse missing values, or leave them out.

    Returns
    -------
    Estimates

    See Also
    --------
    estimate_regenerative : For a process with regeneration cycles.
    large_sample_mcb : Compares the estimates with the best.

    References
    ----------
    Schmeiser (1982), Batch size effects in the analysis of simulation output.

    Examples
    --------
    >>> runs = {"a": [9, 1, 3, 4, 6, 7, 9], "b": [2, 2, 4, 4, 3, 3]}
    >>> estimates = estimate_batch_means(runs, batches=3)
    >>> estimates.estimates, estimates.variances
    (array([5., 3.]), array([18.,  2.]))
    """
    batches = int(count("batches", 2).scalar(batches))
    labels, runs = read_columns(samples, nan_policy, group=group, value=value)
    estimates, variances, sizes = [], [], []
    for label, run in zip(labels, runs, strict=True):
        require_size(label, len(run), batches)
        length, spare = divmod(len(run), batches)
        means = (run[spare:] - run[spare]).reshape(batches, length).mean(axis=1)
        estimates.append(run[spare] + means.mean())
        variances.append(length * means.var(ddof=1))
        sizes.append(batches * length)
    return Estimates(estimates=estimates, variances=variances, sizes=sizes, labels=labels)
