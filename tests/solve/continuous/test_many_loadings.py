"""Many distinct loadings, condensed and fitted, against the whole product and a simulation."""

import math

import numpy as np
import pytest

import constants
from constants._core.level import Level
from constants._solve.continuous.equicoordinate import (
    ManyLoadings,
    ProductCorrelation,
    against_control,
    from_loadings,
)

SIZES = np.arange(3.0, 43)


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize(
    "make",
    [
        lambda sides: against_control(20, SIZES, 700, sides),
        lambda sides: against_control(2, SIZES**1.5, math.inf, sides),
        lambda sides: against_control(9, 9 + SIZES * 1e-13, 4, sides),
        lambda sides: from_loadings(np.linspace(-0.6, 0.8, 25), 30, sides),
    ],
)
def test_the_bound_holds_against_the_whole_product(make, sides):
    quick = make(sides)
    whole = ProductCorrelation(quick.factors, quick.df, sides)
    assert isinstance(quick, ManyLoadings)
    for x in (-1, 0.3, 1.7, 12, 35):
        found, true = quick.tail(x), whole.tail(x)
        assert abs(found.value - true.value) <= found.error + true.error
    for alpha in (0.05, 1e-9):
        found, true = (each.quantile(Level(alpha, 1 - alpha)) for each in (quick, whole))
        assert abs(found.value - true.value) <= found.error + true.error <= 2e-11 * true.value


def test_the_point_for_150_sizes_is_exceeded_as_often_as_it_says():
    sizes, runs = np.arange(5, 155), 40_000
    means = np.random.default_rng(0).normal(size=(runs, 150)) / np.sqrt(sizes)
    largest = (np.abs(means[:, 1:] - means[:, :1]) / np.sqrt(1 / sizes[1:] + 1 / 5)).max(axis=1)
    point = constants.dunnett(sizes, sides=2, df=math.inf, alpha=0.1)
    assert np.mean(largest > point) == pytest.approx(0.1, abs=4 * 0.3 / math.sqrt(runs))


def test_a_tail_too_heavy_for_the_approximation_is_solved_whole():
    quick = against_control(20, SIZES[:12], 1, 1)
    whole = ProductCorrelation(quick.factors, 1, 1).quantile(Level(1e-60, 1.0))
    found = constants.dunnett([20, *SIZES[:12]], sides=1, df=1, alpha=1e-60)
    assert found == pytest.approx(whole.value, rel=1e-11)
