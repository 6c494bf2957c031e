"""Large arrays outside the tables: fitted for the call, to the accuracy of a table."""

import math

import numpy as np
import pytest
from scipy import stats

import constants as c
from constants._solve.distributions.distribution import Distribution


@pytest.fixture
def solves(monkeypatch):
    counted, quantile = [], Distribution.quantile
    monkeypatch.setattr(Distribution, "quantile", lambda *a: counted.append(1) or quantile(*a))
    return counted


def arguments(count, least_df=3):
    generator = np.random.default_rng(count)
    df = least_df * 10 ** generator.uniform(0, 2, count)
    return np.append(df[1:], math.inf), 10 ** generator.uniform(-3, -0.7, count)


def test_one_coordinate_is_students_t_across_blocks_families_and_both_sides_of_a_half(solves):
    df, alpha = arguments(40_000)
    alpha[::2] *= 4
    found = c.equicoordinate(1, df, rho=0.31, sides=[[1], [2]], alpha=alpha)
    true = stats.t.isf([alpha, alpha / 2], df)
    np.testing.assert_allclose(found, true, rtol=1e-10, atol=1e-10)
    assert len(solves) < 2 * 2000


@pytest.mark.parametrize(
    "call",
    [
        lambda df, alpha, **o: c.equicoordinate(6, df, rho=0.31, sides=2, alpha=alpha, **o),
        lambda df, alpha, **o: c.dunnett([4, 9, 6], sides=1, df=df, alpha=0.05, **o),
        lambda df, alpha, **o: c.studentized_range(3 + (df > 20), 9, confidence=2 * alpha, **o),
        lambda df, alpha, **o: c.bechhofer_h(5, alpha=np.where(df > 9, alpha, 1e-9 * alpha), **o),
        lambda df, alpha, **o: c.hartley(4, np.minimum(df, 1e300), alpha=0.7 + alpha, **o),
        lambda df, alpha, **o: c.nemenyi(4, 2 + (df > 9), confidence=alpha, **o),
        lambda df, alpha, **o: c.hartley(1000, 1, alpha=1e-12 * alpha, **o),
        lambda df, alpha, **o: c.good_selection(9, df.clip(0, 1e9).round(), alpha=0.6, **o),
    ],
)
def test_a_fit_is_within_the_error_of_a_table_and_leaves_no_trace(call, solves):
    df, alpha = arguments(3000)
    before, found = call(df[:3], alpha[:3]), call(df, alpha)
    assert len(solves) < 1000
    true = call(df[-25:], alpha[-25:], method="solve")
    np.testing.assert_allclose(found[-25:], true, rtol=1e-10, atol=1e-10)
    assert call(df[:3], alpha[:3]).tolist() == before.tolist()


def test_a_fit_that_would_not_repay_gives_way_to_the_solver(solves):
    df, alpha = arguments(120, least_df=1)
    found = c.equicoordinate(1, df, rho=0.31, sides=1, alpha=alpha)
    np.testing.assert_allclose(found, c.bonferroni(1, df, sides=1, alpha=alpha), rtol=1e-11)
    assert 120 <= len(solves) <= 180


def test_a_level_past_the_solvers_limit_is_still_refused():
    with pytest.raises(c.LimitError, match="1e-250"):
        c.gupta(3, alpha=np.geomspace(1e-260, 1e-10, 500))


def test_a_constant_that_overflows_is_still_refused():
    with pytest.raises(c.LimitError, match="above 1e308"):
        c.hartley(3, 1, alpha=np.geomspace(1e-160, 1e-150, 500))
