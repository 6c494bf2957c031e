import pytest
import statsmodels.formula

OPTIONS = getattr(statsmodels.formula, "options", None)  # statsmodels 0.14 has patsy alone


@pytest.fixture(params=["patsy", "formulaic"] if OPTIONS else ["patsy"])
def engine(request, monkeypatch):
    """Run a test under each library that statsmodels parses formulas with."""
    if OPTIONS:
        monkeypatch.setattr(OPTIONS, "formula_engine", request.param)
    return request.param
