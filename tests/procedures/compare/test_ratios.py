"""Scales and ratios, against emmeans with type="response"; see from_r/freeze_ratios.R."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.api import families
from statsmodels.formula.api import glm, ols

from constants import DomainError
from constants import procedures as P

FOLDER = Path(__file__).parent / "from_r"
TRIAL = pd.read_csv(FOLDER / "trial.csv").eval("count = 3 * y").round({"count": 0})
FITS = {
    "log": lambda: ols("np.log(y) ~ dose + site + age", TRIAL).fit(),
    "log10": lambda: ols("np.log10(y) ~ dose + site", TRIAL).fit(),
    "shifted": lambda: ols("np.log1p(y) ~ dose + site", TRIAL).fit(),
    "poisson": lambda: glm("count ~ dose + site", TRIAL, family=families.Poisson()).fit(),
    "quasi": lambda: glm("count ~ dose + site", TRIAL, family=families.Poisson()).fit(scale="X2"),
    "gamma": lambda: glm(
        "y ~ dose + age", TRIAL, family=families.Gamma(families.links.Log())
    ).fit(),
    "binomial": lambda: glm("count + age ~ dose + site", TRIAL, family=families.Binomial()).fit(),
}


def means_of(response):
    return P.marginal_means(ols(f"{response} ~ dose + site", TRIAL).fit(), "dose")


@pytest.mark.parametrize("model", FITS)
def test_ratios_agree_with_emmeans(model):
    figures = pd.read_csv(FOLDER / "ratios.csv").query("model == @model")
    result = P.tukey_kramer(P.marginal_means(FITS[model](), "dose")).ratios()
    for name in ("estimate", "df", "low", "high", "pvalue"):
        assert getattr(result, name) == pytest.approx(figures[name].values, rel=1e-5, abs=1e-9)
    assert ("odds ratios" in result.quantity) == (model == "binomial")


@pytest.mark.parametrize(
    "compare",
    [
        P.tukey_kramer,
        P.anom,
        P.multiple_range,
        lambda means: P.mcb(means, best="min"),
        lambda means: P.dunnett(means, control="a", alternative="greater"),
        lambda means: P.dunnett(means, control="a", step="down"),
        lambda means: P.contrasts(means, {"ends": [1, 0, 0, -1]}),
    ],
)
def test_ratios_change_no_test(compare):
    logs = compare(means_of("np.log2(y)"))
    ratios = pickle.loads(pickle.dumps(logs.ratios()))
    assert type(ratios) is type(logs) and "on the log2 scale of y" in str(logs)
    assert "ratios of geometric means of y" in str(ratios) and "log2" not in str(ratios)
    for row, log in zip(ratios, logs, strict=True):
        assert row.estimate == pytest.approx(2**log.estimate)
        assert (row.reject, row.pvalue, row.statistic) == (log.reject, log.pvalue, log.statistic)
        assert row.low is None or (row.low, row.high) == pytest.approx((2**log.low, 2**log.high))


def test_a_reversed_pair_is_the_reciprocal():
    logs = P.tukey_kramer(means_of("np.log(y)"))
    ratios = logs.ratios()
    assert ratios["b", "a"].low == pytest.approx(1 / ratios["a", "b"].high)
    assert ratios.letters() == logs.letters() and "\na / b " in str(ratios)


def test_plots_name_the_scale():
    from matplotlib.figure import Figure

    logs = P.tukey_kramer(means_of("np.log(y)"))
    assert "log scale of y" in logs.plot(Figure().subplots()).get_xlabel()
    means = logs.plot(Figure().subplots(), kind="means")
    assert "log scale of y" in f"{means.get_title()} {means.get_xlabel()}".replace("\n", " ")
    ratios = logs.ratios().plot(Figure().subplots())
    assert "ratios" in ratios.get_xlabel() and list(ratios.lines[0].get_xdata()) == [1, 1]


def test_a_logarithm_is_known_by_its_values():
    def log(y):  # the formula reads it
        return np.log10(y)

    fit = ols("log(y) ~ dose + site", TRIAL).fit()
    found = P.tukey_kramer(P.marginal_means(fit, "dose")).ratios()
    assert found.estimate == pytest.approx(P.tukey_kramer(means_of("np.log(y)")).ratios().estimate)


@pytest.mark.parametrize(
    "response", ["y", "np.sqrt(y)", "I(2 * np.log(y))", "I(np.log(y) * np.log(age))"]
)
def test_other_scales_have_no_ratios(response):
    result = P.tukey_kramer(means_of(response))
    assert (f"scale of {response}" in str(result)) == (response != "y")
    with pytest.raises(DomainError, match="log or logit scale"):
        result.ratios()


def test_ratios_of_ratios_are_refused():
    with pytest.raises(DomainError, match="already"):
        P.tukey_kramer(means_of("np.log(y / age)")).ratios().ratios()
