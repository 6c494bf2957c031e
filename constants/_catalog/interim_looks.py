"""Boundaries for a test that looks at its data several times."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from .._core.errors import LimitError
from .._core.looks import Looks, WordOrNumber
from .._core.parameters import SIDES, show
from .._kinds.constant import Topic
from .._kinds.steps import Steps

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .._core.level import Level
    from .._core.types import Floats, Numbers
    from .._kinds.constant import Method

_LEAST_ALPHA = 1e-100
_DELTAS = {"pocock": 0.5, "obrien-fleming": 0.0}

_LOOKS = Looks(
    "looks",
    "A number of equally spaced looks, or their information fractions.",
    most=100,
    earliest=1e-100,
    closest=1e-4,  # the nodes grow as one over the root of this
)
_BOUNDARY = WordOrNumber(
    "boundary",
    "The shape of the boundary. A number is Wang and Tsiatis's Delta.",
    [*_DELTAS, "pocock-spending", "obrien-fleming-spending"],
    -0.5,
    1,
)


def _solve(
    fractions: Floats, boundary: str | float, sides: int, level: Level
) -> tuple[Floats, float]:
    from .._solve.continuous import group_sequential as solver

    if not _LEAST_ALPHA <= level.alpha <= 0.5:
        raise LimitError(
            f"group_sequential takes alpha from {_LEAST_ALPHA:g} to 0.5; got {show(level.alpha)}"
        )
    if boundary == "pocock-spending":
        return solver.pocock_spending(fractions, sides, level)
    if boundary == "obrien-fleming-spending":
        return solver.obrien_fleming_spending(fractions, sides, level)
    delta = _DELTAS[boundary] if isinstance(boundary, str) else boundary
    return solver.wang_tsiatis(fractions, delta, sides, level)


GROUP_SEQUENTIAL = Steps(
    "group_sequential",
    [_LOOKS, _BOUNDARY, SIDES],
    "--looks 5 --boundary obrien-fleming --sides 2 --alpha 0.05",
    _solve,
    count=len,
    listed=(Topic.OTHER, "The boundaries for interim looks"),
)


@GROUP_SEQUENTIAL.function
def group_sequential(
    looks: ArrayLike,
    *,
    boundary: Literal["pocock", "obrien-fleming", "pocock-spending", "obrien-fleming-spending"]
    | float,
    sides: ArrayLike,
    confidence: ArrayLike | None = None,
    alpha: ArrayLike | None = None,
    method: Method = "auto",
) -> Numbers:
    """Return the critical z of each look, for a test that looks at its data several times.

    The test stops at the first look j where the normal statistic Z_j, or |Z_j|, reaches c_j.
    At information fractions t_1 < ... < t_K, and with a = α / sides,

        Wang and Tsiatis:  c_j = C (t_j / t_K)^(Δ - 1/2),  with P(some look stops) = α,
        spending:          P(it stops by look j) = sides f(t_j),
        Pocock:            Δ = 1/2,  or f(t) = a log(1 + (e - 1) t),
        O'Brien-Fleming:   Δ = 0,    or f(t) = 2 Φ(Φ⁻¹(a/2) / √t).

    A spending boundary does not depend on later looks, so its last fraction may be below 1. The
    times of the looks must not depend on the data. α is from 1e-100 to 0.5.

    Parameters
    ----------
    looks : int or sequence of float
        The number of equally spaced looks, up to 100, or their increasing information fractions
        in (0, 1]. A fraction may be at most 0.9999 times the next.
    boundary : {"pocock", "obrien-fleming", "pocock-spending", "obrien-fleming-spending"} or float
        The shape of the boundary. A number from -0.5 to 1 is Wang and Tsiatis's Δ.
    sides : {1, 2}
        One-sided or two-sided.
    confidence, alpha : float or array_like
        The level of the whole test. Give exactly one.
    method : {"auto", "table", "solve"}
        This constant has no table, so it is always solved.

    Returns
    -------
    ndarray
        The critical values. If `sides` or the level is an array, the last axis runs over the looks.

    See Also
    --------
    equicoordinate_corr : Pocock's constant is its value for the correlations of the looks.

    References
    ----------
    Pocock (1977), Biometrika 64, 191-199.

    O'Brien and Fleming (1979), A multiple testing procedure for clinical trials.

    Wang and Tsiatis (1987), Biometrics 43, 193-199.

    Lan and DeMets (1983), Biometrika 70, 659-663.

    Examples
    --------
    >>> group_sequential(5, boundary="obrien-fleming", sides=2, alpha=0.05).round(3)
    array([4.562, 3.226, 2.634, 2.281, 2.04 ])
    >>> group_sequential([0.3, 0.5], boundary="pocock-spending", sides=2, alpha=0.05).round(3)
    array([2.312, 2.398])
    """
    return GROUP_SEQUENTIAL.value((looks, boundary, sides), confidence, alpha, method)
