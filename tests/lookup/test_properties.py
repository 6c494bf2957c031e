"""Properties of every shipped table over its whole domain, and of the constants that use them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import constants as c
from constants._builder.measure import MAX_SCALED_DF
from constants._catalog.entries import SHIPPED_FAMILIES
from constants._lookup.cache import TABLE_CACHE
from constants._lookup.fit import BULK_END
from constants._lookup.kernel import instructions

ks = st.floats(math.log(2), math.log(1e6)).map(lambda u: round(math.exp(u)))
dfs = st.floats(0, 1).map(lambda r: 1 / r**3 if r > 1e-9 else math.inf)
alphas = st.floats(-9, math.log10(0.5)).map(lambda e: min(max(10**e, 1e-9), 0.5))
places = st.tuples(*[st.floats(0, 1)] * 3)
each_family = pytest.mark.parametrize("family", SHIPPED_FAMILIES, ids=lambda family: family.table)


def table_of(family):
    return TABLE_CACHE.tables(family.table, True)[-1]


def point_at(family, shares):
    """Return the parameters and alpha at these shares of the way along each axis."""
    point = []
    for axis, share in zip(family.axes, shares, strict=False):
        value = axis.value_at(np.interp(share, [0, 1], axis.span()))
        point.append(round(value) if axis.counts else value)
    if table_of(family).transform.startswith("log_scaled"):
        point[1] = min(point[1], MAX_SCALED_DF)
    return point, min(max(0.5 * (2 * family.alpha_min) ** shares[2], family.alpha_min), 0.5)


def close(expected, bound=1e-10):
    return pytest.approx(expected, rel=bound, abs=bound)


@each_family
@given(shares=places)
def test_the_table_matches_the_solver_and_its_tail_inverts_it(family, shares):
    table, (point, alpha) = table_of(family), point_at(family, shares)
    x = table.values(point, alpha).item()
    assert family.solver(*point).tail(x).value == pytest.approx(alpha, rel=1e-8, abs=0)
    assert table.tails(point, x).item() == pytest.approx(alpha, rel=1e-8, abs=0)


@each_family
@given(shares=places, share=st.floats(-2, 1))
def test_large_p_values_match_the_solver(family, shares, share):
    table, (point, _) = table_of(family), point_at(family, shares)
    x = share * max(table.values(point, 0.5).item(), float(table.transform == "asinh"))
    found, true = table.tails(point, x).item(), family.solver(*point).tail(x).value
    is_past_the_bulk = family.bulk_end > BULK_END and true > 0.55 and math.isnan(found)
    assert is_past_the_bulk or found == close(true, 1e-8)


@each_family
@given(shares=places)
def test_rises_with_a_count_and_the_level_and_falls_with_df(family, shares):
    table, (point, alpha) = table_of(family), point_at(family, shares)
    x = table.values(point, alpha)
    assert alpha < 1.1 * family.alpha_min or table.values(point, alpha / 1.1) > x
    for index, axis in enumerate(family.axes):
        moved = point[index] - 1 if axis.counts else point[index] * 1.5
        if axis.low <= moved <= axis.high:
            other = table.values([*point[:index], moved, *point[index + 1 :]], alpha)
            # Near the median of a huge maximum, a random S can lower the quantile.
            assert other < x if axis.counts else alpha > 0.4 or other <= x + 2e-10 * max(1, abs(x))


@pytest.mark.parametrize(
    "family", [f for f in SHIPPED_FAMILIES if f.far_scale], ids=lambda f: f.table
)
@given(shares=places, decades=st.floats(9, 240))
def test_far_p_values_match_the_solver(family, shares, decades):
    point, _ = point_at(family, shares)
    x = family.far_scale * c.bonferroni(point[0], point[1], sides=2, alpha=10**-decades)
    true = family.solver(*point).tail(x).value
    assert table_of(family).tails(point, x).item() == pytest.approx(true, rel=1e-8, abs=0)


@each_family
def test_no_jump_between_patches_or_at_the_median(family):
    table, generator = table_of(family), np.random.default_rng(0)
    breaks = table.table_file.arrays(*(f"quantile/breaks_{axis}" for axis in range(3)))

    def value(*coordinates):
        point = [axis.value_at(u) for axis, u in zip(table.axes, coordinates, strict=False)]
        return table.values(point, math.exp(-math.exp(coordinates[2]))).item()

    for index, edges in enumerate(breaks):
        for edge in edges[1:-1] if index == 2 or not table.axes[index].is_discrete else []:
            place = np.array([generator.uniform(each[0], each[-1]) for each in breaks])
            place[index], step = edge, 1e-14 * np.eye(3)[index]
            assert value(*place - step) == close(value(*place + step), 1e-11)
    point, _ = point_at(family, (0.3, 0.7, 0))
    for alpha, step in [(0.5, 1e-13), (family.alpha_min, 1.1e-10)][: 1 + bool(table.far_scale)]:
        x = table.values(point, alpha).item()
        below, above = table.tails(point, x + step * max(x, 1) * np.array([0, 1]) - 1e-14)
        assert below / above == close(1, 1e-8)


@each_family
@pytest.mark.parametrize(
    "varying",  # the NumPy kernel is slow for a scalar
    [pytest.param(n, marks=() if instructions() else pytest.mark.slow) for n in range(8)],
)
def test_scalar_and_array_paths_agree(family, varying):
    table, generator = table_of(family), np.random.default_rng(varying)
    places = [point_at(family, shares) for shares in generator.random((900, 3)) ** 3]
    columns = np.transpose([[*(*point, 0)[:2], alpha] for point, alpha in places])
    *point, alpha = (c if varying >> axis & 1 else c[:1] for axis, c in enumerate(columns))
    x = generator.normal(3, 2, len(alpha))
    for function, last in [(table.values, alpha), (table.tails, x)]:
        one_by_one = [function(row[:2], row[2]).item() for row in np.broadcast(*point, last)]
        np.testing.assert_allclose(function(point, last), one_by_one, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("transform", [np.array, list, tuple])
def test_a_short_list_is_an_array_of_the_scalars(transform):
    ks, xs, levels = transform([3, 4, 5]), transform([0.5, 3.5, 30.0]), transform([0.9, 0.5, 0.3])
    for found, expected in [
        (c.studentized_range(ks, 20, alpha=0.05), [3.578, 3.958, 4.232]),  # Harter (1960)
        (c.studentized_range(ks, [[20]], alpha=0.05), [[3.578, 3.958, 4.232]]),
        (c.studentized_range(ks[:1], [20, 20], alpha=0.05), [3.578, 3.578]),
    ]:
        assert found.round(3).tolist() == expected
    scalars = [c.tail.studentized_range(x, k, 9) for x, k in zip(xs, ks, strict=True)]
    assert c.tail.studentized_range(xs, ks, 9) == pytest.approx(scalars, 1e-12, 0)
    scalars = [c.studentized_range(3, 9, confidence=level) for level in levels]  # one is solved
    assert c.studentized_range(3, 9, confidence=levels) == close(scalars, 1e-12)
    with pytest.raises(c.DomainError, match="got both"):
        c.studentized_range(3, 9, confidence=transform([None]), alpha=0.05)
    with pytest.warns(c.ConstantsWarning, match="never negative"):
        c.tail.studentized_range(transform([3.0, -3.0]), 3, 9)


@each_family
def test_many_p_values_invert_their_quantiles(family):
    table, generator = table_of(family), np.random.default_rng(3)
    places = [point_at(family, shares) for shares in generator.random((4000, 3))]
    *point, alpha = np.transpose([[*point, alpha] for point, alpha in places])
    np.testing.assert_allclose(table.tails(point, table.values(point, alpha)), alpha, rtol=1e-8)


@given(df=dfs, alpha=alphas)
def test_two_groups_reduce_to_students_t(df, alpha):
    one, two = (c.bonferroni(1, df, sides=sides, alpha=alpha) for sides in (1, 2))
    assert c.studentized_range(2, df, alpha=alpha) == close(math.sqrt(2) * two)
    for rho in (0, 0.5):
        assert c.equicoordinate(1, df, rho=rho, sides=[1, 2], alpha=alpha) == close([one, two])


@given(k=ks, df=dfs, alpha=alphas, sides=st.sampled_from([1, 2]))
def test_bonferroni_exceeds_slepian_exceeds_the_exact_point(k, df, alpha, sides):
    level = {"sides": sides, "alpha": alpha}
    bounds = [bound(k - 1, df, **level) for bound in (c.bonferroni, c.slepian)]
    ordered = [*bounds, *c.equicoordinate(k - 1, df, rho=[0, 0.5], **level)]
    assert (np.diff(ordered) <= 2e-10 * max(1, ordered[1])).all()


def test_an_array_of_many_blocks_keeps_its_order():
    df = np.linspace(1, 300, 70_001)
    q = c.studentized_range(np.array([[3], [40]], np.int32), df[::-1], alpha=0.01)
    assert (np.diff(q) > 0).all()
    assert q[1, -1] == close(c.studentized_range(40, 1, alpha=0.01), 1e-13)
    np.testing.assert_allclose(c.tail.studentized_range(q[0], 3, df[::-1]), 0.01, rtol=1e-10)
