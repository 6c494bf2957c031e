"""The constants to many digits, as `mpmath.mpf`, computed independently of the solvers.

Each value is returned only after two passes with different steps, windows and precision agree
to `digits` significant digits; otherwise `ConvergenceError` is raised. A constant that is zero
to that many decimal places is returned as zero. Thirty digits take seconds. A million systems
with one degree of freedom can take minutes, and the time grows like the cube of `digits`.

A float is read as the decimal number that you typed, so ``confidence=0.9`` is nine tenths. A level
may also be a decimal string, a `Fraction`, a `Decimal` or an `mpf`. Arguments do not broadcast.

The precision of mpmath and of `decimal` is neither read nor changed. A result carries all its
digits, but mpmath prints and calculates at its own precision: use ``mpmath.nstr(value, 30)``
or ``mpmath.workdps(30)``.

`LimitError` is raised for `digits` above 100, alpha below 1e-100 or confidence below 1e-30.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

import mpmath

from .._core import parameters as _parameters
from .._core.errors import LimitError
from .._core.level import exact
from . import _inputs, _miss_probabilities, _result, _roots

if TYPE_CHECKING:
    from decimal import Decimal

    from numpy.typing import ArrayLike

    _Level: TypeAlias = float | str | Fraction | Decimal | mpmath.mpf | None

__all__ = [
    "dudewicz_dalal",
    "dunnett",
    "equicoordinate",
    "matejcik_nelson",
    "rinott",
    "studentized_range",
]


def studentized_range(
    k: int, df: float, *, confidence: _Level = None, alpha: _Level = None, digits: int = 30
) -> mpmath.mpf:
    """Return the upper α point Q of the studentized range to many digits.

        P(max Z_i - min Z_i ≤ Q S) = 1 - α,  S² = χ²(df) / df.

    Parameters
    ----------
    k : int
        The number of standard normal variables Z_i.
    df : float
        Degrees of freedom, from 1 to ``math.inf``.
    confidence, alpha : float, str, Fraction or mpf
        The confidence level 1 - α, or the error rate α. Give exactly one.
    digits : int
        Significant digits, at most 100.

    See Also
    --------
    constants.studentized_range : Ten digits, in far less time.

    References
    ----------
    Tukey (1953), The Problem of Multiple Comparisons.

    Harter (1960), Annals of Mathematical Statistics 31, 1122-1147.

    Examples
    --------
    >>> mpmath.nstr(studentized_range(4, 36, confidence=0.95), 30)
    '3.8087983812761299794347354636'
    """
    problem = _miss_probabilities.studentized_range(_parameters.K.scalar(k), _inputs.exact_df(df))
    return _solve(problem, _inputs.exact_alpha(confidence, alpha), digits)[0]


def equicoordinate(
    dim: int,
    df: float = math.inf,
    *,
    rho: float,
    sides: int,
    confidence: _Level = None,
    alpha: _Level = None,
    digits: int = 30,
) -> mpmath.mpf:
    """Return the equicoordinate point of the multivariate t to many digits.

        P(all T_i ≤ c) = 1 - α for one side,  P(all |T_i| ≤ c) = 1 - α for two.

    Parameters
    ----------
    dim : int
        The number of coordinates T_i.
    df : float
        Degrees of freedom, from 1 to ``math.inf``.
    rho : float
        The common correlation, in [0, 1).
    sides : {1, 2}
        Whether T_i or |T_i| is bounded.
    confidence, alpha : float, str, Fraction or mpf
        The confidence level 1 - α, or the error rate α. Give exactly one.
    digits : int
        Significant digits, at most 100.

    See Also
    --------
    constants.equicoordinate : Ten digits, in far less time.

    References
    ----------
    Hochberg and Tamhane (1987), Multiple Comparison Procedures.

    Examples
    --------
    >>> mpmath.nstr(equicoordinate(1, rho=0, sides=2, alpha=0.05, digits=40), 40)
    '1.959963984540054235524594430520551527956'
    """
    dim, exact_df = _parameters.DIM.scalar(dim), _inputs.exact_df(df)
    shares = {_inputs.exact_number(_inputs.NONNEGATIVE_RHO, rho): dim}
    problem = _miss_probabilities.maximum(shares, exact_df, _parameters.SIDES.scalar(sides))
    return _solve(problem, _inputs.exact_alpha(confidence, alpha), digits)[0]


def dunnett(
    sizes: ArrayLike,
    *,
    sides: int,
    control: int = 0,
    df: float | None = None,
    confidence: _Level = None,
    alpha: _Level = None,
    digits: int = 30,
) -> mpmath.mpf:
    """Return Dunnett's point to many digits.

    It is the equicoordinate point of the multivariate t with

        corr(T_i, T_j) = λ_i λ_j,  λ_i² = n_i / (n_i + n_0).

    Parameters
    ----------
    sizes : sequence of float
        The size of every group, including the control's, n_0. The other groups may have up to 100
        different sizes, of at most a million times n_0.
    sides : {1, 2}
        Whether the comparisons are one- or two-sided.
    control : int
        The control's position in `sizes`.
    df : float, optional
        Degrees of freedom, from 1 to ``math.inf``. By default, the sum of n_i - 1.
    confidence, alpha : float, str, Fraction or mpf
        The confidence level 1 - α, or the error rate α. Give exactly one.
    digits : int
        Significant digits, at most 100.

    See Also
    --------
    constants.dunnett : Ten digits, in far less time.

    References
    ----------
    Dunnett (1955), Journal of the American Statistical Association 50, 1096-1121.

    Examples
    --------
    >>> mpmath.nstr(dunnett([5, 3, 7, 9, 12], sides=2, alpha=0.05, digits=20), 20)
    '2.5492098306232992406'
    """
    groups = _parameters.SIZES.check(sizes)
    df = _parameters.pooled_df(groups) if df is None else df
    others = groups.tolist()
    control_size = others.pop(_parameters.check_control(control, len(groups)))
    if max(others) > _inputs.MAX_DUNNETT_RATIO * control_size:
        raise LimitError(
            f"sizes are limited to {_inputs.MAX_DUNNETT_RATIO:,} times the control's "
            f"{control_size:g}; got {max(others):g}"
        )
    counts = _inputs.count_sizes(others, _inputs.MAX_DUNNETT_SIZES)
    shares = {n / (n + exact(control_size)): count for n, count in counts.items()}
    problem = _miss_probabilities.maximum(
        shares, _inputs.exact_df(df), _parameters.SIDES.scalar(sides)
    )
    return _solve(problem, _inputs.exact_alpha(confidence, alpha), digits)[0]


def rinott(
    k: int, n0: float, *, confidence: _Level = None, alpha: _Level = None, digits: int = 30
) -> mpmath.mpf:
    """Return Rinott's h to many digits.

        E[E[Φ(h / sqrt(ν/X + ν/Y)) | Y]^(k-1)] = P*.

    X and Y are independent χ² variables on ν = n0 - 1 degrees of freedom.

    Parameters
    ----------
    k : int
        The number of systems.
    n0 : int
        The first-stage size, from 2 to ``math.inf``.
    confidence, alpha : float, str, Fraction or mpf
        The probability of correct selection P*, above 1/k, or α = 1 - P*. Give exactly one.
    digits : int
        Significant digits, at most 100.

    See Also
    --------
    constants.rinott : Ten digits, in far less time.

    References
    ----------
    Rinott (1978), Communications in Statistics, Theory and Methods 7, 799-811.

    Examples
    --------
    >>> mpmath.nstr(rinott(4, 20, confidence=0.9, digits=25), 25)
    '2.720149881560254382673543'
    """
    k, df, miss = _selection_arguments(k, n0, confidence, alpha)
    return _solve(_miss_probabilities.rinott({df: k}), miss, digits)[0]


def matejcik_nelson(
    sizes: ArrayLike, *, confidence: _Level = None, alpha: _Level = None, digits: int = 30
) -> list[mpmath.mpf]:
    """Return Matejcik and Nelson's h_i, one for each system, to many digits.

        E[∏_(j≠i) E[Φ(h_i / sqrt(ν_j/X_j + ν_i/X_i)) | X_i]] = 1 - α.

    The X_j are independent χ² variables on ν_j = n_j - 1 degrees of freedom.

    Parameters
    ----------
    sizes : sequence of int
        The sample sizes n_j of the k systems, each at least 2. Up to 30 may be different.
    confidence, alpha : float, str, Fraction or mpf
        The confidence level 1 - α, or the error rate α. Give exactly one. The confidence must
        exceed 2^(1-k).
    digits : int
        Significant digits, at most 100.

    See Also
    --------
    constants.matejcik_nelson : Ten digits, in far less time.

    References
    ----------
    Matejcik and Nelson (1995), Operations Research 43.

    Examples
    --------
    >>> [mpmath.nstr(h, 9) for h in matejcik_nelson([13, 11, 9, 7], alpha=0.05, digits=9)]
    ['3.46753473', '3.49279091', '3.53335245', '3.60801959']
    """
    systems = _parameters.SAMPLE_SIZES.check(sizes).tolist()
    counts = _inputs.count_sizes(systems, _inputs.MAX_MATEJCIK_NELSON_SIZES)
    miss = _inputs.exact_alpha(confidence, alpha)
    _inputs.require_better_than_chance(miss, Fraction(2) ** (1 - len(systems)), "2^(1-k)")
    problem = _miss_probabilities.rinott({n - 1: count for n, count in counts.items()})
    by_size = dict(zip(map(float, counts), _solve(problem, miss, digits), strict=True))
    return [by_size[n] for n in systems]


def dudewicz_dalal(
    k: int, n0: float, *, confidence: _Level = None, alpha: _Level = None, digits: int = 30
) -> mpmath.mpf:
    """Return Dudewicz and Dalal's h to many digits.

    With F and f the distribution function and density of Student's t on n0 - 1 degrees of freedom,

        ∫ F(t + h)^(k-1) f(t) dt = P*.

    Parameters
    ----------
    k : int
        The number of systems.
    n0 : int
        The first-stage size, from 2 to ``math.inf``.
    confidence, alpha : float, str, Fraction or mpf
        The probability of correct selection P*, above 1/k, or α = 1 - P*. Give exactly one.
    digits : int
        Significant digits, at most 100.

    See Also
    --------
    constants.dudewicz_dalal : Ten digits, in far less time.

    References
    ----------
    Dudewicz and Dalal (1975).

    Examples
    --------
    >>> mpmath.nstr(dudewicz_dalal(4, 20, confidence=0.95), 30)
    '3.1010866615462218668301962378'
    """
    k, df, miss = _selection_arguments(k, n0, confidence, alpha)
    return _solve(_miss_probabilities.dudewicz_dalal(k, df), miss, digits)[0]


def _selection_arguments(
    k: int, n0: float, confidence: _Level, alpha: _Level
) -> tuple[int, Fraction | float, Fraction]:
    k, df = _parameters.K.scalar(k), _inputs.exact_df(_parameters.N0.scalar(n0)) - 1
    miss = _inputs.exact_alpha(confidence, alpha)
    _inputs.require_better_than_chance(miss, Fraction(1, k), "1/k")
    return k, df, miss


def _solve(problem: _miss_probabilities.Problem, alpha: Fraction, digits: int) -> list[mpmath.mpf]:
    digits = _inputs.DIGITS.scalar(digits)
    roots = _roots.solve(problem, alpha, digits)
    return [_result.to_mpf(root, digits + 3) for root in roots]
