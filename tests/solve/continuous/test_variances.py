"""Hartley's ratio and the constant of good selection, against closed forms, mpmath and chance."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import constants as c
from constants._solve.distributions.log_variance import LogVariance

METHODS = [("solve", 1e-11), ("table", 1e-10)]
alphas = st.floats(-9, math.log10(0.5)).map(lambda e: min(max(10**e, 1e-9), 0.5))


def assert_is_the_root(name, miss, alpha, **arguments):
    """The true root lies within the stated error if the miss probability crosses alpha there."""
    for method, bound in METHODS:
        found = c.explain(name, **arguments, alpha=alpha, method=method)
        slack = found.error * max(1, found.value) + 2 * math.ulp(found.value)
        assert found.error <= bound
        assert miss(mpmath.mpf(found.value) + slack) < alpha < miss(mpmath.mpf(found.value) - slack)


def below(a, x):
    return mpmath.gammainc(a, 0, x, regularized=True)


@pytest.mark.parametrize("df", [1, 7.5, 39_999, 40_001, 10**6])
def test_the_log_variance_keeps_its_digits_in_both_tails(df):
    variance, a = LogVariance(df), mpmath.mpf(df) / 2
    with mpmath.workdps(25):
        for v in (-30.0, -4.7, -0.3, 0.1, 4.7):
            log_peak = (a - 0.5) * mpmath.log(a) - a - mpmath.loggamma(a)

            def density(s, v=v, log_peak=log_peak):
                t = (v + math.copysign(1, v) * s / max(abs(v), 1)) / mpmath.sqrt(a)
                return mpmath.exp(log_peak - a * (mpmath.expm1(t) - t))

            edges = [0, 1, 3, 9, 27, 81, 243, 2000][: 8 if v < 0 else 5]
            true = (
                mpmath.quad(lambda s: density(s) / density(0), edges) * density(0) / max(abs(v), 1)
            )
            found = (variance.below if v < 0 else variance.above)(np.array([v]))[0]
            assert float(found / true) == pytest.approx(1, abs=2e-12)


@given(alpha=alphas)
def test_two_variances_give_the_f_distribution(alpha):
    with mpmath.workdps(30):
        for df in (1, 2.5, 400):
            half = mpmath.mpf(df) / 2

            def miss(x, half=half):
                return 2 * mpmath.betainc(half, half, 0, 1 / (1 + x), regularized=True)

            assert_is_the_root("hartley", miss, alpha, k=2, df=df)


@given(k=st.integers(2, 10**6), alpha=alphas)
def test_hartley_with_2_df_is_a_beta_function(k, alpha):
    with mpmath.workdps(60):
        assert_is_the_root(
            "hartley", lambda x: 1 - k * mpmath.beta(k / (x - 1), k) / (x - 1), alpha, k=k, df=2
        )


@pytest.mark.parametrize("k", [3, 1000])
def test_at_a_huge_df_they_reach_their_normal_limits(k):
    df, normal = 1e14, c.studentized_range(k, math.inf, alpha=0.05)
    assert math.log(c.hartley(k, df, alpha=0.05)) * math.sqrt(df / 2) == pytest.approx(normal, 1e-6)
    sidak = stats.norm.isf((1 - 0.95 ** (1 / (k - 1))) / 2)
    assert c.good_selection(k, df + 1, alpha=0.05) * math.sqrt(df) == pytest.approx(sidak, 1e-6)


@given(k=st.integers(2, 10**6), alpha=alphas)
def test_good_selection_with_2_df_is_a_closed_form(k, alpha):
    # The smaller of two chi-squares on 2 df is half of one, so this is Student's t.
    with mpmath.workdps(60):
        assert_is_the_root(
            "good_selection",
            lambda x: 1 - (x / mpmath.hypot(x, mpmath.sqrt(2))) ** (k - 1),
            alpha,
            k=k,
            n0=3,
        )


@pytest.mark.parametrize(("k", "df", "alpha"), [(5, 1, 1e-9), (1000, 7, 0.01)])
def test_both_against_their_integrals(k, df, alpha):
    a = mpmath.mpf(df) / 2

    def mean(function):
        def integrand(t):
            return mpmath.exp(a * t - mpmath.exp(t)) * function(mpmath.exp(t))

        low, step = (-110, mpmath.mpf(1) / 7) if df < 2 else (-20, mpmath.mpf(1) / 24)
        return step * mpmath.fsum(map(integrand, mpmath.arange(low, 5, step))) / mpmath.gamma(a)

    with mpmath.workdps(30):
        ratio = c.hartley(k, df, alpha=alpha, method="solve")
        miss = mean(
            lambda x: k * (below(a, x) ** (k - 1) - (below(a, x) - below(a, x / ratio)) ** (k - 1))
        )
        assert float(miss) / alpha == pytest.approx(1, abs=1e-11)
        eta = c.good_selection(k, df + 1, alpha=alpha, method="solve")
        each = mean(lambda x: 2 * (1 - below(a, x)) * mpmath.erfc(eta * mpmath.sqrt(x)))
        assert float(1 - (1 - each) ** (k - 1)) / alpha == pytest.approx(1, abs=1e-10)


def test_both_against_a_simulation_of_their_definitions():
    generator, runs = np.random.default_rng(0), 100_000
    squares, noise = generator.chisquare(4.5, (runs, 6)), 4 * 0.3 / math.sqrt(runs)
    ratios = squares.max(axis=1) / squares.min(axis=1)
    assert np.mean(ratios > c.hartley(6, 4.5, alpha=0.1)) == pytest.approx(0.1, abs=noise)
    smaller = generator.chisquare(9, (runs, 4, 2)).min(axis=2)
    largest = (np.abs(generator.normal(size=(runs, 4))) / np.sqrt(smaller)).max(axis=1)
    assert np.mean(largest > c.good_selection(5, 10, alpha=0.1)) == pytest.approx(0.1, abs=noise)


@pytest.mark.parametrize("df", [1, 1.0000001, 1.5])
def test_hartley_keeps_its_digits_until_it_overflows(df):
    with mpmath.workdps(30):
        half = mpmath.mpf(df) / 2
        for alpha in np.geomspace(1e-40, 1e-150, 25):
            x = mpmath.mpf(c.hartley(2, df, alpha=alpha))
            miss = 2 * mpmath.betainc(half, half, 0, 1 / (1 + x), regularized=True)
            assert float(miss / alpha) == pytest.approx(1, abs=1e-11)
