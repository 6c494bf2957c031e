"""Student's t near its centre, where a tail is all but 1/2."""

import math

import mpmath
import numpy as np
import pytest

import constants
from constants._numerics.student import student_tail

SMALL = np.array([1e-300, 1e-16, 1e-10, 1e-8, 1e-6, 9.9e-5, 1.01e-4, 1e-2])


@pytest.mark.parametrize("name", ["bonferroni", "slepian"])
def test_a_tiny_confidence_keeps_its_digits(name):
    found = getattr(constants, name)(1, [[1], [2], [math.inf]], sides=2, confidence=SMALL)
    normal = [math.sqrt(2) * float(mpmath.erfinv(each)) for each in SMALL]
    exact = [np.tan(math.pi / 2 * SMALL), SMALL * np.sqrt(2 / (1 - SMALL**2)), normal]
    np.testing.assert_allclose(found, exact, rtol=1e-11)
    assert getattr(constants, name)(1, 1, sides=2, confidence=1e-8) == pytest.approx(
        math.pi / 2 * 1e-8, rel=1e-14, abs=0
    )


def test_one_side_on_either_hand_of_the_centre():
    shifts = np.array([*SMALL, *-SMALL])
    found = constants.bonferroni(1, 1, sides=1, confidence=0.5 + shifts)
    np.testing.assert_allclose(found, np.tan(math.pi * shifts), rtol=0, atol=5e-15)


@pytest.mark.parametrize("df", [1, 1.5, 7, 39, 41, 1e6])
def test_the_tail(df):
    for x in (7e-9, 1e-6, 1e-3, 0.0199, 0.0201):
        with mpmath.workdps(30):
            share = mpmath.mpf(x) ** 2 / (df + mpmath.mpf(x) ** 2)
            half = float(mpmath.betainc(0.5, df / 2, 0, share, regularized=True)) / 2
        assert student_tail([x, -x], df) == pytest.approx([0.5 - half, 0.5 + half], abs=2e-15)
        assert student_tail(x, df) == student_tail([x], [df])
