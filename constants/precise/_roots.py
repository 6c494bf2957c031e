"""Roots of a miss probability, accepted once two passes of rising accuracy agree.

Each pass has its own steps, windows and precision, so their agreement tests all three.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from .._core.errors import ConvergenceError
from .._core.progress import progress_line, pulse
from ._accuracy import ONE, ZERO, Accuracy, arithmetic, to_decimal
from ._miss_probabilities import Problem
from ._studentize import Miss

# Digits that the passes carry beyond those asked for. The first two normally agree.
_SPARE_DIGITS = (4, 9, 18, 30)
# The rough pass only has to bring the secant method within reach of the root.
_ROUGH_DIGITS = 8
_ROUGH_WIDTH = Decimal("1e-5")
_MAX_SECANT_STEPS = 20
# No constant within the stated limits has a logarithm near this.
_MAX_LOG = 600


class _Root(NamedTuple):
    """The estimate sign · exp(log), and the slope there of the miss probability against log."""

    sign: int
    log: Decimal
    slope: Decimal


@progress_line("precise")
def solve(problem: Problem, alpha: Fraction, digits: int) -> list[Decimal]:
    """Return the x at which each miss probability is alpha, to `digits` significant digits."""
    # Digits cancel when alpha is close to 1, or close to its value at x = 0.
    lost = _leading_zeros(1 - alpha)
    with one_pass(problem, digits + lost + _SPARE_DIGITS[1], alpha) as misses:
        gap = Fraction(misses[0](ZERO)) / alpha - 1
    if abs(gap) * 10 ** (digits + 3) < 1 - alpha:
        return [ZERO] * len(misses)
    lost = max(lost, _leading_zeros(abs(gap)))

    with one_pass(problem, _ROUGH_DIGITS + lost, alpha) as misses:
        roots = [_bisect(miss, to_decimal(alpha), 1 if gap > 0 else -1) for miss in misses]
    tolerance = Decimal(f"1e-{digits + 1}")
    for spare in _SPARE_DIGITS:
        with one_pass(problem, digits + lost + spare, alpha) as misses:
            pairs = [
                (old, _polish(miss, to_decimal(alpha), old, tolerance))
                for miss, old in zip(misses, roots, strict=True)
            ]
            roots = [new for _, new in pairs]
            if spare > _SPARE_DIGITS[0] and all(abs(a.log - b.log) < tolerance for a, b in pairs):
                return [root.sign * root.log.exp() for root in roots]
    raise ConvergenceError(f"no two passes agreed to {digits} digits; ask for fewer digits")


@contextmanager
def one_pass(problem: Problem, digits: int, size: Fraction) -> Iterator[list[Miss]]:
    """Give the miss probabilities, good to `digits` digits where they are at least `size`."""
    accuracy = Accuracy(digits, size, problem.events, problem.df)
    with arithmetic(accuracy.precision):
        yield problem.build(accuracy)


def _leading_zeros(number: Fraction) -> int:
    return len(str(number.denominator // number.numerator)) - 1


def _bisect(miss: Miss, alpha: Decimal, sign: int) -> _Root:
    """Bracket log |x| by doubling steps from 0, and halve the bracket until it is narrow."""

    def excess(log: Decimal) -> Decimal:
        pulse()
        return miss(sign * log.exp()) - alpha

    near, at_near = ZERO, excess(ZERO)
    far = ONE if sign * at_near > 0 else -ONE
    while ((at_far := excess(far)) > 0) == (at_near > 0):
        if abs(far) > _MAX_LOG:
            raise ConvergenceError(f"found no constant with alpha = {alpha:.6g}")
        near, at_near, far = far, at_far, 2 * far
    while abs(far - near) > _ROUGH_WIDTH:
        middle = (near + far) / 2
        if ((at_middle := excess(middle)) > 0) == (at_near > 0):
            near, at_near = middle, at_middle
        else:
            far, at_far = middle, at_middle
    slope = (at_far - at_near) / (far - near)
    return _Root(sign, near - at_near / slope, slope)


def _polish(miss: Miss, alpha: Decimal, root: _Root, tolerance: Decimal) -> _Root:
    """Take secant steps until one is below the tolerance."""
    sign, log, slope = root
    excess = miss(sign * log.exp()) - alpha
    for _ in range(_MAX_SECANT_STEPS):
        pulse()
        step = -excess / slope
        log += step
        if abs(step) < tolerance:
            return _Root(sign, log, slope)
        previous, excess = excess, miss(sign * log.exp()) - alpha
        slope = (excess - previous) / step
        if not slope or abs(step) > 1:
            break
    raise ConvergenceError(f"the search for the constant with alpha = {alpha:.6g} did not settle")
