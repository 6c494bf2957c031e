import itertools
import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special
from scipy import stats as scipy

import constants
from constants._solve.distributions.mixture import ScaleMixture
from constants.stats import equicoordinate, max_modulus, studentized_range

inf = math.inf
SAMPLE = [
    studentized_range(5, 12),
    studentized_range(1.5, 9.5),
    max_modulus(6, inf),
    equicoordinate(4, 10, 0.3, 1),
    equicoordinate(4, 10, 0.9, 2),
    equicoordinate(2, 10, -0.7, 1),
    equicoordinate(4, 10, -0.2, 1),
    equicoordinate(4, 10, -1 / 3, 1),
    equicoordinate(5, 10, -0.25, 2),
]
each_of_the_sample = pytest.mark.parametrize("law", SAMPLE, ids=lambda law: str(law.args))


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("df", [0.2, 1, 7.5, 1e7, inf])
def test_two_groups_and_one_coordinate_are_students_t(df):
    t, x = scipy.t(df) if df < inf else scipy.norm, np.array([1e-200, 1e-12, 0.3, 2, 30])
    within = (
        special.erf(x / 2**0.5) if df == inf else special.betainc(0.5, df / 2, x**2 / (df + x**2))
    )
    within[0] = 2 * x[0] * t.pdf(0)
    for law in studentized_range(2, df, scale=2**-0.5), max_modulus(1, df):
        assert law.cdf(x) == close(within)
        assert law.sf(x) == close(2 * t.sf(x))
        assert law.pdf([0, *x]) == close(2 * t.pdf([0, *x]), 1e-8)
    law, x = equicoordinate(3, df, 1, 1), np.array([-30, -2, 0, 2, 30])
    assert law.cdf(x) == close(t.cdf(x)) and law.pdf(x) == close(t.pdf(x), 1e-8)
    assert law.entropy() == close(t.entropy(), 1e-7)


@pytest.mark.parametrize(("x", "k"), [(0.05, 10), (2, 100), (0.5, 1000), (1e-3, 1.5), (4, 3.3)])
def test_the_range_against_mpmath(x, k):
    def within(z):
        return mpmath.ncdf(z + x / 2) - mpmath.ncdf(z - x / 2)

    def integral(function):
        points = [-9, -3, -1, -0.3, -0.1, 0, 0.1, 0.3, 1, 3, 9]
        return mpmath.quad(function, points, method="gauss-legendre")

    peak, phi = within(0), mpmath.npdf
    cdf = k * integral(lambda z: phi(z + x / 2) * (within(z) / peak) ** (k - 1)) * peak ** (k - 1)
    pdf = integral(lambda z: phi(z + x / 2) * phi(z - x / 2) * (within(z) / peak) ** (k - 2))
    pdf *= k * (k - 1) * peak ** (k - 2)
    assert studentized_range.logcdf(x, k, inf) == pytest.approx(float(mpmath.log(cdf)), abs=1e-9)
    assert studentized_range.logpdf(x, k, inf) == pytest.approx(float(mpmath.log(pdf)), abs=1e-8)


@pytest.mark.parametrize("q", [1e-12, 1e-4, 0.3, 0.9])
@pytest.mark.parametrize("df", [1, 4.5, 300])
def test_the_lower_tail_against_the_solvers(q, df):
    for law, x in [
        (studentized_range(10, df), constants.studentized_range(10, df, confidence=q)),
        (max_modulus(1000, df), constants.max_modulus(1000, df, confidence=q)),
        *(
            (equicoordinate(5, df, rho, sides), x)
            for rho, sides in [(0.3, 1), (-0.25, 2)]
            for x in [constants.equicoordinate(5, df, rho=rho, sides=sides, confidence=q)]
        ),
    ]:
        assert law.cdf(x) == close(q) and law.ppf(q) == close(x)


@pytest.mark.parametrize("rho", [-0.5 + 1e-6, -0.3, 0.4])
def test_three_coordinates_have_sheppards_orthant(rho):
    orthant = 1 / 8 + 3 * math.asin(rho) / (4 * math.pi)
    assert equicoordinate.cdf(0, 3, [2.5, inf], rho, 1) == close([orthant] * 2, 1e-8)


def test_logs_reach_past_underflow_and_keep_their_digits_near_zero():
    x = np.array([60, 1e3, 1e6])
    union = math.log(20) + special.log_ndtr(-x / 2**0.5)
    assert studentized_range.logsf(x, 5, inf) == close(union, 1e-8)
    assert max_modulus.logcdf(1e-5, 500, inf) == close(500 * math.log(math.erf(1e-5 / 2**0.5)))
    assert max_modulus.logsf(1e-5, 3, inf) == close(-(math.erf(1e-5 / 2**0.5) ** 3))
    assert max_modulus.logcdf(9, 3, inf) == close(-6 * special.ndtr(-9))
    assert max_modulus.isf(1e-300, 3, inf) == close(-special.ndtri(1e-300 / 6))


@each_of_the_sample
def test_the_density_integrates_to_the_tails_and_the_moments(law):
    edges = np.arcsinh(law.ppf([1e-14, 1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1 - 1e-6]))
    edges = np.append(edges, [np.arcsinh(law.isf(1e-14)), 9])

    def expected(power, pieces=slice(None)):
        def integrand(y):
            return np.sinh(y) ** power * law.pdf(np.sinh(y)) * np.cosh(y)

        ends = list(itertools.pairwise(edges))[pieces]
        return sum(integrate.fixed_quad(integrand, *each, n=40)[0] for each in ends)

    assert expected(0, slice(5, 6)) == close(0.4, 1e-8)
    assert [expected(power) for power in (1, 2, 3)] == close(list(map(law.moment, (1, 2, 3))), 1e-8)


def test_moments_in_closed_form_and_where_they_diverge():
    assert studentized_range.mean([2, 3], inf) == close(np.array([2, 3]) / math.sqrt(math.pi))
    assert studentized_range.moment(2, 3, 10) == close((2 + 3 * 3**0.5 / math.pi) * 10 / 8)
    assert equicoordinate.mean(3, inf, -0.5, 1) == close(1.5 * math.sqrt(1.5 / math.pi))
    assert max_modulus.stats(1, inf, moments="mvsk") == close(scipy.halfnorm.stats(moments="mvsk"))
    assert studentized_range.mean(3, 1) == studentized_range.var(3, 2) == inf
    assert studentized_range._munp([1, 2], [2, 2], [inf, 4]) == close([2 / math.sqrt(math.pi), 4])
    assert math.isnan(equicoordinate.mean(3, 1, 0.5, 1))


@each_of_the_sample
def test_variates_follow_the_distribution(law):
    draws = law.rvs(size=(200, 500), random_state=np.random.default_rng(3))
    levels = np.array([0.001, 0.1, 0.5, 0.9, 0.999])
    shares = (draws.reshape(-1, 1) <= law.ppf(levels)).mean(axis=0)
    assert (abs(shares - levels) < 4 * np.sqrt(levels * (1 - levels) / draws.size)).all()


def test_variates_broadcast_and_repeat():
    draws = equicoordinate.rvs([[1], [3]], [5, inf, 2], [0.5, -0.5, 1], 2, random_state=1)
    again = equicoordinate.rvs([[1], [3]], [5, inf, 2], [0.5, -0.5, 1], 2, random_state=1)
    assert draws.shape == (2, 3) and (draws == again).all() and (draws > 0).all()
    assert np.ndim(studentized_range.rvs(3, 10, random_state=1)) == 0


@settings(max_examples=15)
@given(st.sampled_from([1.2, 3, 4.5, 200]), st.floats(0.3, 1e4), st.floats(1e-30, 1 - 1e-9))
def test_quantiles_invert_the_tails(k, df, q):
    law = studentized_range(k, df)
    assert law.cdf(law.ppf(q)) == close(q, 1e-8) and law.sf(law.isf(q)) == close(q, 1e-8)


def test_what_a_test_calls_comes_from_the_tables(monkeypatch):
    monkeypatch.setattr(ScaleMixture, "__init__", None)
    x, df = np.array([0.1, 3.9, 8]), np.array([[10], [36.5]])
    tails = constants.tail.studentized_range(x, 4, df, method="table")
    assert (studentized_range.sf(x, 4.0, df) == tails).all()
    assert (studentized_range.cdf(x[1:], 4, df) == 1 - tails[:, 1:]).all()
    assert studentized_range.ppf(0.95, 4, 36) == close(studentized_range.isf(0.05, 4, 36), 1e-14)


def test_scipys_conventions():
    law = studentized_range
    for method in law.cdf, law.sf, law.pdf, law.ppf, law.isf, law.logsf:
        bad = method(0.5, [1, 3, math.nan, 3, 3], [10, 0, 10, math.nan, 10])
        assert np.isnan(bad).tolist() == [True] * 4 + [False]
        assert method([], 3, 10).shape == (0,) and isinstance(method(0.5, 3, 10), float)
    assert law.cdf([-inf, -1, 0, inf], 3, 10).tolist() == [0, 0, 0, 1]
    assert law.pdf([-1, 0, inf], 3, 10).tolist() == [0, 0, 0] and law.pdf(0, 1.5, 10) == inf
    assert law.ppf([0, 1], 3, 10).tolist() == [0, inf] and np.isnan(law.ppf([-1, 2], 3, 10)).all()
    assert law.sf(9, k=3, df=10, loc=1, scale=2) == law.sf(4, 3, 10)
    mixed = law.sf(3, [3, 2.5, 3], [10, 10, 0.5])
    assert mixed == close(scipy.studentized_range.sf(3, [3, 2.5, 3], [10, 10, 0.5]), 1e-7)
    impossible = equicoordinate.sf(2, [3, 3, 3, 2.5], 10, [-0.6, 1.1, 0.5, 0.5], [1, 1, 3, 1])
    assert np.isnan(impossible).all()
    assert equicoordinate.support(3, 9, [0.5, -0.5, 0.5], [1, 1, 2])[0].tolist() == [-inf, 0, 0]


@pytest.mark.skipif(not hasattr(scipy, "make_distribution"), reason="needs SciPy 1.15")
def test_scipys_newer_interface_takes_it():
    law = scipy.make_distribution(studentized_range)(k=[3, 0], df=10)
    assert law.ccdf(3)[0] == studentized_range.sf(3, 3, 10) and np.isnan(law.pdf(3)[1])
    assert law.mean()[0] == studentized_range.mean(3, 10)
    law = scipy.make_distribution(equicoordinate)(dim=3, df=10, rho=0.5, sides=2)
    assert law.cdf([-1, 1, inf]).tolist() == [0, equicoordinate.cdf(1, 3, 10, 0.5, 2), 1]
    assert law.sample(4, rng=1).shape == (4,)


@pytest.mark.skipif(not hasattr(scipy, "make_distribution"), reason="needs SciPy 1.15")
@pytest.mark.parametrize("x", [1.0, 5.0])
def test_scipys_newer_interface_takes_scalars(x):
    law, old = scipy.make_distribution(studentized_range)(k=4, df=12), studentized_range(4, 12)
    assert law.logcdf(x) == pytest.approx(math.log(old.cdf(x)))
    assert law.logccdf(x) == pytest.approx(math.log(old.sf(x)))
    assert law.cdf(x, x + 1) == pytest.approx(old.cdf(x + 1) - old.cdf(x))
    assert scipy.truncate(law, lb=x).ccdf(x + 1) == pytest.approx(old.sf(x + 1) / old.sf(x))
    assert law.icdf(law.cdf(x)) == pytest.approx(x) == law.ilogccdf(law.logccdf(x))


@pytest.mark.parametrize(("k", "df"), [(1.05, 10), (1.3, 10), (3, 0.01)])
def test_draws_keep_their_digits_near_the_least_shapes(k, df):
    draws, p = studentized_range.rvs(k, df, size=40_000, random_state=1), [0.01, 0.1, 0.5, 0.99]
    assert draws.min() > 0
    shares = (draws[:, None] <= studentized_range.ppf(p, k, df)).mean(axis=0)
    assert (abs(shares - p) < 4 * np.sqrt(np.multiply(p, np.subtract(1, p)) / len(draws))).all()


def test_fitting_finds_the_scale():
    data = studentized_range.rvs(4, inf, scale=3, size=500, random_state=2)
    *_, scale = studentized_range.fit(data, fk=4, fdf=1e30, floc=0)
    assert scale == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize("law", SAMPLE[1:4], ids=lambda law: law.dist.name)
def test_pickles_name_only_public_modules(law):
    assert b"constants._" not in pickle.dumps(law)
    assert pickle.loads(pickle.dumps(law)).cdf(1) == law.cdf(1)
    unfrozen = pickle.loads(pickle.dumps(getattr(constants.stats, law.dist.name)))
    assert unfrozen.cdf(1, *law.args) == law.cdf(1)


def test_statsmodels_runs_on_it(monkeypatch):
    multicomp = pytest.importorskip("statsmodels.sandbox.stats.multicomp")
    groups = np.repeat([0, 1, 2], 6)
    values = np.random.default_rng(4).normal(groups)
    before = multicomp.MultiComparison(values, groups).tukeyhsd()
    monkeypatch.setattr(multicomp, "studentized_range", studentized_range)
    after = multicomp.MultiComparison(values, groups).tukeyhsd()
    assert after.pvalues == close(before.pvalues, 1e-7) and after.confint == close(
        before.confint, 1e-7
    )
