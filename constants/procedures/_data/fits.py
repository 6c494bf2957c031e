"""The marginal means of a model that statsmodels has fitted from a formula."""

from __future__ import annotations

import math
import reprlib
from itertools import compress, product
from typing import Any, NamedTuple

import numpy as np

from ..._core.errors import DomainError
from ..._core.parameters import DF
from ..._core.types import Flags, Floats
from ..._core.warn import warn
from .._arguments import Labels
from .adapters import Fit, read_fit
from .factors import Factor
from .formulas import Formula
from .means import Means, in_context
from .scales import scale_of

# A sum of coefficients is estimable if no more than this share of it lies in the null space.
_ALIASED = 1e-8
# With fewer clusters, the normal point in place of Student's adds a seventh to an error rate of 5%.
_FEW_CLUSTERS = 40
# The share of a variance that rounding may have spoilt.
_MOST_ROUNDING = 1e-2
_EPSILON = np.finfo(float).eps
_CENTRE = "If a covariate lies far from 0, as a year does, subtract a typical value from it"


def marginal_means(fit: Any, factor: str | list[str], *, df: float | None = None) -> Means:
    """Return the means of a factor's levels, adjusted for the rest of a fitted model.

    These are the estimated marginal means, or least-squares means. For the coefficients β,

        means = L β,  covariance = L Cov(β) L'.

    Each row of L averages the model's rows over all levels of the other factors with equal weights,
    with each covariate at its mean. The means are on the scale of the link and of the formula's
    left side, without any offset. A level whose mean the data do not determine, as with an empty
    cell in an interaction, is left out with a warning.

    Parameters
    ----------
    fit : statsmodels results
        From a formula, such as ``ols("y ~ C(dose) + site + age", frame).fit()``. Its covariance
        is used as it is, robust or not. A class of model that is not known here, such as a
        zero-inflated one, is refused.
    factor : str or list of str
        A column that the formula treats as categorical. A list gives a mean for each combination.
    df : float, optional
        Replaces the fit's degrees of freedom. Those are the residual df if the fit estimates a
        dispersion or uses Student's t, and otherwise infinite. For a factor that varies only
        between the clusters of a mixed model, give the number of clusters minus the number of
        levels.

    Returns
    -------
    Means
        The levels are in the order that the formula or a categorical column gives, or else in order
        of first appearance. Comparisons of them can be `guaranteed` only after least squares with
        its usual covariance.

    See Also
    --------
    tukey_kramer, dunnett, mcb, contrasts : Compare the result.

    References
    ----------
    Searle, Speed and Milliken (1980), Population marginal means in the linear model.

    Examples
    --------
    >>> import pandas as pd
    >>> from statsmodels.formula.api import ols
    >>> trial = pd.DataFrame({"drug": [*"aaabbb"], "age": [30, 40, 50, 40, 50, 60]})
    >>> trial["score"] = [11, 13, 14, 16, 17, 20]
    >>> marginal_means(ols("score ~ drug + age", trial).fit(), "drug")
    Means, on 3 degrees of freedom
       estimate   stderr
    a    13.542  0.37807
    b    16.792  0.37807
    """
    given_df = None if df is None else DF.scalar(df)
    facts = read_fit(fit)
    formula = Formula(fit.model, facts)
    named, others = formula.factors(factor)
    levels = [each.labels for each in named.values()]
    labels = levels[0] if len(levels) == 1 else tuple(product(*levels))
    rows = formula.average_rows(named, others)
    if facts.kind == "conditional":  # conditioning removes the overall level
        rows = rows - rows.mean(axis=0)

    is_classical = facts.kind == "least squares" and fit.cov_type == "nonrobust"
    basis = _Basis.of(fit.model.wexog if is_classical else facts.design[facts.counted])
    kept = _determined(rows, basis, labels, _nesting(named, others))
    residual_df = float(facts.repeats[facts.counted].sum()) - len(basis.singular)
    if facts.is_dispersed and residual_df < 1:
        raise DomainError("the fit leaves no degrees of freedom for the variance")
    if is_classical:
        estimates, covariance = _least_squares(rows[kept], basis, fit, residual_df)
    else:
        estimates = rows[kept] @ facts.coefficients
        covariance = _propagated(rows[kept], facts.covariance)
        if facts.is_dispersed and fit.cov_type == "nonrobust":
            covariance *= fit.df_resid / residual_df  # statsmodels counts rows of weight 0

    own_df = _own_df(fit, facts, residual_df)
    if df is None and math.isinf(own_df) and facts.clusters < _FEW_CLUSTERS:
        warn(
            f"this fit has only {facts.clusters:g} clusters but assumes infinite degrees of "
            "freedom, so its p-values are too small. Pass df= to marginal_means: for a factor "
            "that varies only between clusters, give the number of clusters minus the number of "
            "levels"
        )
    context = scale_of(fit.model, facts.link, formula.frame)._replace(factors=tuple(named))
    df = own_df if given_df is None else given_df
    if facts.kind != "least squares":
        context = context.doubting(
            f"the level after a {facts.name} fit holds only in large samples"
        )
    elif not is_classical:
        context = context.doubting(f"the fit's covariance ({fit.cov_type}) is approximate")
    elif df != residual_df:
        context = context.doubting(f"the fit has {residual_df:g} degrees of freedom, not {df:g}")
    return in_context(Means(estimates, covariance, df, [*compress(labels, kept)]), context)


class _Basis(NamedTuple):
    """The singular value decomposition of a design whose columns are divided by `scales`."""

    scales: Floats
    left: Floats
    singular: Floats
    right: Floats
    null: Floats

    @classmethod
    def of(cls, design: Floats) -> _Basis:
        scales = np.linalg.norm(design, axis=0)
        scales[scales == 0] = 1
        q, r = np.linalg.qr(design / scales)
        left, singular, right = np.linalg.svd(r)
        rank = np.count_nonzero(singular > singular[0] * max(design.shape) * _EPSILON)
        return cls(scales, q @ left[:, :rank], singular[:rank], right[:rank], right[rank:])


def _least_squares(rows: Floats, basis: _Basis, fit: Any, df: float) -> tuple[Floats, Floats]:
    """Return the means and their covariance. Forming Cov(β) first would square the condition."""
    response = np.ravel(fit.model.wendog)
    projection = basis.left.T @ response
    residuals = response - basis.left @ projection
    gap = np.linalg.norm(residuals - np.asarray(fit.wresid))
    if gap > 1e-3 * np.linalg.norm(residuals) + 1e-9 * np.linalg.norm(response):
        raise DomainError(
            "the fit's coefficients are not those of least squares: it is penalized, or rounding "
            f"error has made it inaccurate. {_CENTRE}"
        )
    root = rows / basis.scales @ basis.right.T / basis.singular
    return root @ projection, root @ root.T * (residuals @ residuals / df)


def _propagated(rows: Floats, covariance: Floats) -> Floats:
    """Return L Cov(β) L'. What the rows share is kept apart, and costs differences no digits."""
    parts = np.vstack([rows - rows[0], rows[:1]])
    inner = parts @ covariance @ parts.T
    inner = (inner + inner.T) / 2
    rounding = (np.abs(parts) @ np.abs(covariance) * np.abs(parts)).sum(axis=1) * _EPSILON
    is_spoilt = rounding > _MOST_ROUNDING * inner.diagonal()
    if is_spoilt[:-1].any():
        raise DomainError(
            f"rounding error has made the covariance of this fit inaccurate. {_CENTRE}"
        )
    if is_spoilt[-1]:
        warn(
            "rounding error affects the standard errors of these means, but not their "
            f"differences. {_CENTRE}"
        )
    shared = inner[-1, :-1] + (inner[-1, -1] + rounding[-1]) / 2
    return np.asarray(inner[:-1, :-1] + (shared + shared[:, None]))


def _own_df(fit: Any, facts: Fit, residual_df: float) -> float:
    # A generalized model estimates its dispersion and still uses the normal distribution.
    uses_t = getattr(fit, "use_t", False)
    if not uses_t and not (facts.is_dispersed and facts.kind != "least squares"):
        return math.inf
    # With clustered errors, inference has fewer df than the residuals do.
    own = residual_df if facts.is_dispersed else fit.df_resid
    return float(getattr(fit, "df_resid_inference", own))


def _nesting(named: dict[str, Factor], others: dict[str, Factor]) -> str:
    """Describe a factor each of whose levels lies within one level of a named factor, if any."""
    for (outer, group), (inner, member) in product(named.items(), others.items()):
        cells = np.unique(member.codes * len(group.labels) + group.codes)
        if len(cells) == len(member.labels) < len(member.codes):
            return (
                f"{inner!r} is nested in {outer!r}, so their effects cannot be separated. Compare "
                f"the averages of each {inner}, or fit mixedlm with groups={inner!r}"
            )
    return ""


def _determined(rows: Floats, basis: _Basis, labels: Labels, nesting: str) -> Flags:
    """Return which means can be compared, and warn of any that the design leaves open."""
    aliased = rows / basis.scales @ basis.null.T
    slack = _ALIASED * np.linalg.norm(rows / basis.scales, axis=1)
    kept: Flags = np.linalg.norm(aliased, axis=1) <= slack
    if kept.all():
        return kept
    if np.all(np.linalg.norm(aliased - aliased[0], axis=1) <= slack):
        warn(
            "the model determines these means only up to a constant; their differences are not "
            "affected"
        )
        return np.ones(len(rows), dtype=bool)
    problem = f"the data do not determine the means of {reprlib.repr([*compress(labels, ~kept)])}"
    cause = nesting or "a cell is empty or has no weight, or a term repeats another"
    if kept.sum() < 2:
        raise DomainError(f"{problem}: {cause}")
    warn(f"{problem}, which are left out: {cause}")
    return kept
