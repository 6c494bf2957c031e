"""Marginal means, on the cases that users have reported. The figures are emmeans'."""

import contextlib
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from statsmodels.formula import api as formula

from constants import ConstantsWarning, DomainError, LimitError
from constants import procedures as P

pytestmark = [
    pytest.mark.filterwarnings("error::constants.ConstantsWarning"),
    pytest.mark.filterwarnings("ignore:The design matrix is rank", "ignore:The InversePower link"),
    pytest.mark.usefixtures("engine"),
]

TWELVE = [*"aaaabbbbcccc"]


def pairs(fit, **options):
    return P.tukey_kramer(P.marginal_means(fit, "g", **options))


@pytest.fixture
def trial(rng):
    columns = {
        "dose": [2, 0, 1] * 8,
        "site": np.repeat([*"pqrs"], 6),
        "the age": rng.normal(size=24),
    }
    return pd.DataFrame(columns | {"y": rng.poisson(9, 24).astype(float)})


def test_the_coding_of_a_model_changes_nothing(trial, engine):
    age = "Q('the age')" if engine == "patsy" else "`the age`"

    def table(model):
        return P.marginal_means(formula.ols(model, trial).fit(), "dose").to_frame()

    plain = table("y ~ C(dose) + site + Q('the age')")
    assert list(plain.index) == [2, 0, 1]
    for model in (
        f"y ~ 0 + C(site, Sum) + C(dose, Treatment(reference=1)) + center({age})",
        "y ~ C(dose, Poly) + site + I(2 * Q('the age') + 1)",
    ):
        assert table(model).values == pytest.approx(plain.values)


def test_covariates_are_averaged_over_the_rows_that_were_fitted(trial):
    trial = trial.rename(columns={"the age": "age"})
    expected = P.marginal_means(formula.ols("y ~ site + age", trial[3:]).fit(), "site").estimates
    trial.loc[:2, "y"] = math.nan
    fit = formula.ols("y ~ site + age", trial).fit()
    assert P.marginal_means(fit, "site").estimates == pytest.approx(expected)


def test_terms_that_are_computed_in_the_formula(trial):
    trial = trial.assign(x=trial["the age"], high=trial["the age"] > 0.5)

    def means(terms):
        return P.marginal_means(formula.ols(f"y ~ site + {terms}", trial).fit(), "site").estimates

    assert means("C(x > 0.5)") == pytest.approx(means("high"))
    assert means("I(x / x.max())") == pytest.approx(means("x"))
    with pytest.raises(DomainError, match="depends on all rows"):
        means("I(x / x.std())")


def test_cells_and_generalized_models(trial):
    cells = P.marginal_means(
        formula.poisson("y ~ C(dose) * site", trial).fit(disp=0), ["site", "dose"]
    )
    observed = trial.groupby(["site", "dose"])["y"].mean()
    assert cells.df == math.inf
    assert np.exp(cells.estimates) == pytest.approx([observed[cell] for cell in cells.labels])


@pytest.mark.filterwarnings("ignore:The design matrix is rank")
def test_a_nested_factor_leaves_the_differences_sound(trial):
    trial["region"] = np.where(trial["site"] == "p", "north", "south")
    with pytest.warns(ConstantsWarning, match="only up to a constant"):
        nested = P.marginal_means(formula.ols("y ~ C(dose) + site + region", trial).fit(), "dose")
    blocked = P.tukey_kramer(trial, group="dose", value="y", block="site")
    assert P.tukey_kramer(nested).low == pytest.approx(blocked.low)


def test_a_bad_fit_or_factor_names_its_cause(trial):
    fit = formula.ols("y ~ dose + site", trial).fit()
    for arguments, message in [
        ((fit, "dose"), r"write C\(dose\)"),
        ((fit, "Site"), r"one of \['site'\]"),
        ((fit.model, "site"), r"\.fit\(\)"),
    ]:
        with pytest.raises(DomainError, match=message):
            P.marginal_means(*arguments)


def test_only_least_squares_can_be_guaranteed(rng):
    frame = pd.DataFrame({"g": [*"ab"] * 10, "y": rng.poisson(5, 20)})
    linear = formula.ols("y ~ g", frame)
    fits = [
        linear.fit(),
        linear.fit(cov_type="HC3", use_t=True),
        linear.fit(use_t=False),
        formula.poisson("y ~ g", frame).fit(disp=0),
    ]
    for fit in fits:
        means = P.marginal_means(fit, "g")
        results = [
            *(test(means) for test in (P.tukey_kramer, P.pooled_t, P.anom, P.multiple_range)),
            *(test(means, best="max") for test in (P.mcb, P.gupta_subset)),
            *(P.dunnett(means, control="a", step=step) for step in ("single", "down", "up")),
            *(P.contrasts(means, family) for family in ("pairs", "consecutive")),
            P.contrasts(means, "pairs", step="down"),
            P.williams(means, control="a"),
            P.against_candidate(means, candidate="a", best="max"),
        ]
        assert {result.guaranteed for result in results} == {fit is fits[0]}


def test_a_wide_model_has_room_for_fewer_combinations(rng):
    frame = pd.DataFrame({name: rng.permutation(np.arange(1280) % 320) for name in "abc"})
    fit = formula.ols("c ~ C(a) + C(b)", frame).fit()
    with pytest.raises(LimitError, match=r"78,247 combinations .* 639 coefficients; got 102,400"):
        P.marginal_means(fit, "a")


def test_rows_of_weight_zero_count_for_nothing():
    frame = pd.DataFrame({"g": TWELVE, "y": [10, 12, 11, 30, 13, 15, 14, 30, 12, 11, 13, 30]})
    weights = np.array([1, 1, 1, 0] * 3)
    result = pairs(formula.wls("y ~ g", frame, weights=weights).fit())
    assert (round(result["b", "c"].pvalue, 4), result.df[0], result.guaranteed) == (0.1089, 6, True)
    for keyword in ("var_weights", "freq_weights"):
        same = pairs(formula.glm("y ~ g", frame, **{keyword: weights}).fit())
        assert same.pvalue == pytest.approx(result.pvalue)

    weights[:4] = 0
    with pytest.warns(ConstantsWarning, match=r"\['a'\], which are left out"):
        result = pairs(formula.wls("y ~ g", frame, weights=weights).fit())
    assert result.to_frame().values == pytest.approx(
        P.pooled_t([[13, 15, 14], [12, 11, 13]]).to_frame().values
    )


def test_a_row_of_weight_zero_still_counts_in_the_mean_of_a_covariate():
    columns = {"g": [*"aaaabbbb"], "x": [1, 2, 4, 30, 1, 3, 5, 20], "y": [1, 3, 4, 9, 2, 7, 13, 1]}
    fit = formula.wls("y ~ g*x", pd.DataFrame(columns), weights=[1, 1, 1, 0] * 2).fit()
    assert P.marginal_means(fit, "g").estimates == pytest.approx([8.16, 21.77], abs=0.005)


@pytest.mark.parametrize("term", ["I(x > 5)", "C(x > 5)", "np.where(x > 5, 1, 0)"])
def test_a_threshold_is_computed_from_the_mean(term):
    x, y = [1, 1, 1, 1, 1, 1, 2, 2, 9, 9], [2, 3, 3, 4, 2, 3, 4, 6, 10, 27]
    frame = pd.DataFrame({"g": [*"ab"] * 5, "x": x, "y": y})
    assert pairs(formula.ols(f"y ~ g*x + {term}", frame).fit()).estimate == pytest.approx([-4.4])
    # The mean lies below the threshold, and there the groups differ by 1, 1, 1 and 2.
    assert pairs(formula.ols("y ~ g*I(x > 5)", frame).fit()).estimate == pytest.approx([-1.25])


def test_a_frequency_weight_is_so_many_rows():
    frame = pd.DataFrame({"g": [*"aaabbb"], "x": [1, 2, 6] * 2, "y": [3, 4, 9, 3, 6, 20]})
    counts, family = np.array([30, 10, 1] * 2), sm.families.Poisson()
    weighted = pairs(formula.glm("y ~ g*x", frame, family=family, freq_weights=counts).fit())
    repeated = pairs(
        formula.glm("y ~ g*x", frame.loc[frame.index.repeat(counts)], family=family).fit()
    )
    assert weighted.estimate == pytest.approx([-0.139], abs=5e-4)
    assert weighted.low == pytest.approx(repeated.low)


def test_a_link_that_falls_is_named_wherever_direction_matters():
    frame = pd.DataFrame({"g": [*"aaabbbccc"], "y": [2, 3, 2.5, 5, 6, 5.5, 11, 9, 10]})
    means = P.marginal_means(formula.glm("y ~ g", frame, family=sm.families.Gamma()).fit(), "g")
    result = P.tukey_kramer(means)
    assert (round(result["a", "b"].pvalue, 4), result.df[0]) == (0.0020, 6)
    assert list(result.letters()) == ["c", "b", "a"]
    for directed in (
        lambda: P.mcb(means, best="max"),
        lambda: P.gupta_subset(means, best="min"),
        lambda: P.against_candidate(means, candidate="c", best="max"),
        lambda: P.dunnett(means, control="a", alternative="greater", step="down"),
        lambda: P.contrasts(means, "consecutive", alternative="less"),
        lambda: P.williams(means, control="a"),
        lambda: P.hsu(means, 0.01, best="max"),
    ):
        with pytest.warns(ConstantsWarning, match="inverse link falls as y rises"):
            directed()


def test_a_success_that_is_the_first_level_is_named(rng):
    frame = pd.DataFrame({"g": [*"ab"] * 20, "y": rng.choice(["no", "yes"], 40)})
    means = P.marginal_means(formula.glm("y ~ g", frame, family=sm.families.Binomial()).fit(), "g")
    with pytest.warns(ConstantsWarning, match=r"takes y\[no\] for a success"):
        P.mcb(means, best="max")


def test_few_clusters_need_degrees_of_freedom():
    y = [10, 11, 12, 13, 14, 15, 16, 17, 11, 12, 13, 14]
    frame = pd.DataFrame({"g": TWELVE, "id": np.arange(12) // 2, "y": y})
    mixed = formula.mixedlm("y ~ g", frame, groups="id").fit()
    clustered = {"cov_type": "cluster", "cov_kwds": {"groups": frame["id"]}}
    for fit in (
        mixed,
        formula.gee("y ~ g", "id", frame).fit(),
        formula.ols("y ~ g", frame).fit(**clustered),
    ):
        with pytest.warns(ConstantsWarning, match="only 6 clusters.*df="):
            pairs(fit)
    assert pairs(mixed, df=3)["a", "b"].pvalue == pytest.approx(0.1288, abs=5e-5)
    assert pairs(formula.ols("y ~ g", frame).fit(**clustered, use_t=True)).df[0] == 5


def test_other_degrees_of_freedom_end_the_guarantee(trial):
    fit = formula.ols("y ~ g", trial.rename(columns={"site": "g"})).fit()
    assert pairs(fit, df=20).guaranteed
    assert "20 degrees of freedom, not 200" in pairs(fit, df=200).caveat
    with pytest.raises(DomainError, match="df"):
        pairs(fit, df=0)


@pytest.mark.parametrize("model", ["ols", "glm"])
def test_a_covariate_far_from_zero(rng, model):
    years, y = rng.integers(2018, 2022, 24), rng.normal(size=24)
    frames = (pd.DataFrame({"g": TWELVE * 2, "year": years - x, "y": y}) for x in (0, 2020))
    fits = [getattr(formula, model)("y ~ g + year + I(year**2)", x).fit() for x in frames]
    blurred = pytest.warns(ConstantsWarning, match="but not their differences")
    with blurred if model == "glm" else contextlib.nullcontext():
        raw, centred = map(pairs, fits)
    error = 1e-8 if model == "ols" else 1e-6
    assert raw.to_frame().values == pytest.approx(centred.to_frame().values, abs=error)


def test_a_fit_that_rounding_or_a_penalty_has_spoilt_is_refused(rng):
    frame = pd.DataFrame({"g": TWELVE * 2, "x": rng.integers(2018, 2024, 24) * 1.0})
    frame["y"] = (frame["x"] - 2020) ** 3 + rng.normal(size=24)
    with pytest.raises(DomainError, match="subtract a typical value"):
        pairs(formula.ols("y ~ g + x + I(x**2) + I(x**3)", frame).fit())
    for refit in (False, True):
        with pytest.raises(DomainError, match="penalized"):
            pairs(formula.ols("y ~ g + center(x)", frame).fit_regularized(alpha=2, refit=refit))


@pytest.mark.parametrize("kind", ["float32", "int16", "uint8", "Int64", "polars"])
def test_narrow_columns_and_other_frames(rng, kind):
    frame = pd.DataFrame({"g": TWELVE, "x": rng.integers(1, 99, 12), "y": rng.normal(size=12)})
    if kind == "polars" and sm.__version__.startswith("0.14"):
        pytest.skip("this statsmodels cannot fit a polars frame")
    other = pl.DataFrame(frame.to_dict("list")) if kind == "polars" else frame.astype({"x": kind})
    found, expected = (pairs(formula.ols("y ~ g + np.log(x)", x).fit()) for x in (other, frame))
    assert found.low == pytest.approx(expected.low, rel=5e-3 if kind == "uint8" else 1e-5)


def test_what_cannot_be_read_names_its_cause(rng):
    frame = pd.DataFrame({"g": TWELVE, "id": np.arange(12) // 2, "y": rng.normal(size=12)})
    frame["x"] = rng.integers(100, 300, 12).astype("int16")
    emptied = formula.ols("y ~ g", frame).fit()
    emptied.remove_data()
    for fit, cause in [
        (formula.ols("y ~ g / C(id)", frame).fit(), "'id' is nested in 'g'"),
        (formula.ols("y ~ g + C(id)", frame).fit(), "'id' is nested in 'g'"),
        (emptied, r"remove_data\(\)"),
        (formula.ols("y ~ g + I(x * x)", frame).fit(), r"overflowed the type of \['x'\]"),
        (sm.OLS(frame["y"], frame["x"]).fit(), "not fitted from a formula"),
    ]:
        with pytest.raises(DomainError, match=cause):
            pairs(fit)


def test_levels_come_in_the_order_that_the_formula_lists():
    frame = pd.DataFrame({"dose": [20, 0, 10] * 2, "y": [9, 1, 4, 11, 3, 6]})
    listed = P.marginal_means(formula.ols("y ~ C(dose, levels=[0, 10, 20])", frame).fit(), "dose")
    assert listed.labels == (0, 10, 20)
    assert P.contrasts(listed, [-1, 0, 1]).estimate == pytest.approx([8])

    unlisted = P.marginal_means(formula.ols("y ~ C(dose)", frame).fit(), "dose")
    amounts = {"10 mg": [4, 6], "5 mg": [1, 3], "20 mg": [9, 11]}
    for call in (
        lambda: P.contrasts(unlisted, {"trend": [-1, 0, 1]}),
        lambda: P.contrasts(amounts, np.array([-1, 0, 1])),
        lambda: P.large_sample_contrasts(frame, [-1, 0, 1], group="dose"),
        lambda: P.large_sample_combinations(frame, [[1, 0, 1]], group="dose"),
    ):
        with pytest.warns(ConstantsWarning, match="not ascending"):
            call()
    assert P.contrasts(unlisted, {"trend": {0: -1, 20: 1}}).estimate == pytest.approx([8])


def test_a_covariate_with_two_values_is_held_at_its_mean():
    frame = pd.DataFrame(
        {"g": [*"aaaabbbb"], "male": [0, 0, 0, 1] * 2, "y": [1, 2, 3, 4, 2, 3, 4, 13]}
    )
    with pytest.warns(ConstantsWarning, match=r"Write C\(male\)"):
        assert pairs(formula.ols("y ~ g*male", frame).fit()).estimate == pytest.approx([-3])
    assert pairs(formula.ols("y ~ g*C(male)", frame).fit()).estimate == pytest.approx([-5])
    assert pairs(formula.ols("y ~ g + male", frame).fit()).estimate == pytest.approx([-3])


@pytest.mark.parametrize("term", ["I(male == 1)", "I(male > 0)", "male.astype(bool)"])
def test_a_condition_on_two_values_is_averaged_over_both(term):
    frame = pd.DataFrame(
        {"g": [*"aaaabbbb"], "male": [0, 0, 1, 1] * 2, "y": [1, 2, 1, 2, 1, 2, 11, 12]}
    )
    assert pairs(formula.ols(f"y ~ g*{term}", frame).fit()).estimate == pytest.approx([-5])


def test_a_condition_on_a_factor_weighs_its_levels_equally():
    y = [1, 2, 1, 2, 1, 2, 13, 14, 1, 2, 1, 2]
    frame = pd.DataFrame({"g": [*"aaaaaabbbbbb"], "h": [*"xxyyzz"] * 2, "y": y})
    assert pairs(formula.ols("y ~ g*I(h == 'x')", frame).fit()).estimate == pytest.approx([-4])


def test_a_median_split_is_a_factor(rng):
    frame = pd.DataFrame(
        {"g": [*"abc"] * 20, "x": rng.exponential(size=60), "y": rng.normal(size=60)}
    )
    frame["high"] = frame["x"] > frame["x"].median()
    split, column = (
        pairs(formula.ols(f"y ~ g*{x}", frame).fit()) for x in ("I(x > x.median())", "high")
    )
    assert split.low == pytest.approx(column.low)


def test_text_that_the_formula_makes_numbers_of_is_refused():
    frame = pd.DataFrame({"g": [*"aaaabbbb"], "s": [*"1119"] * 2, "y": [1, 2, 3, 2, 1, 2, 3, 18]})
    with pytest.raises(DomainError, match="computes numbers from the column 's'"):
        pairs(formula.ols("y ~ g*s.astype(float)", frame).fit())


def test_the_callers_own_names_in_a_formula(rng):
    order, square = [*"cab"], np.square  # noqa: F841  # the formula reads it
    frame = pd.DataFrame({"g": TWELVE, "x": rng.normal(size=12), "y": rng.normal(size=12)})
    own = pairs(formula.ols("y ~ C(g, levels=order) + square(x)", frame).fit())
    plain = pairs(formula.ols("y ~ g + I(x**2)", frame).fit())
    assert own.labels[0] == tuple(order[:2]) and own["a", "b"].low == pytest.approx(
        plain["a", "b"].low
    )


def test_a_mapping_may_hold_more_than_the_formula_reads(engine):
    columns = {"g": [*"aabb"], "y": [1, 2, 4, 7]} | ({"other": [1]} if engine == "patsy" else {})
    assert pairs(formula.ols("y ~ g", columns).fit()).estimate == pytest.approx([-4])
