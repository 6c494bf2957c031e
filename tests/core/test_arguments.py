"""Bad input: the kind of error, and that its message names the cause."""

import math
import pickle
import re

import numpy as np
import pytest

import constants as c
from constants import tail

A = {"alpha": 0.05}

DOMAIN = [
    (lambda: c.rinott(2.5, 20, **A), "k must be a whole number in [2, inf); got 2.5"),
    (lambda: c.rinott(1, 20, **A), "got 1"),
    (lambda: c.rinott(math.inf, 20, **A), "got inf"),
    (lambda: c.rinott(True, 20, **A), "k must be a real number"),
    (lambda: c.studentized_range(4, [20, True], **A), "got True at position 1"),
    (lambda: c.studentized_range(4, ([2.5], [np.True_]), **A), "got True at position (1, 0)"),
    (lambda: c.studentized_range(4, [[9], np.array([True])], **A), "True at position (1, 0)"),
    (lambda: c.studentized_range(4, [1, 9, np.array(True)], **A), "got True at position 2"),
    (lambda: c.studentized_range(4, np.array([True, 9], object), **A), "got True at position 0"),
    (lambda: c.studentized_range(4, np.array(True, object), **A), "of them; got True"),
    (lambda: tail.studentized_range([3.5, False], 4, 9), "got False at position 1"),
    (lambda: c.dunnett([5, 5, True], sides=2, **A), "sizes must be a real number"),
    (lambda: c.precise.dunnett([5, True, 5], sides=2, **A), "True at position 1"),
    (lambda: c.equicoordinate_corr([[True, 0], [0, 1]], sides=1, **A), "True at position (0, 0)"),
    (lambda: c.rinott("4", 20, **A), "got '4'"),
    (lambda: c.rinott(None, 20, **A), "got None"),
    (lambda: c.rinott(4j, 20, **A), "got 4j"),
    (lambda: c.rinott(4, 10**400, **A), "n0 must fit in a float"),
    (lambda: c.rinott([[2], [3, 4]], 20, **A), "k must be a real number or an array"),
    (lambda: c.rinott(np.ma.array([3, 4], mask=[0, 1]), 20, **A), "k must be a real number"),
    (lambda: c.rinott(4, 19.5, **A), "n0 must be a whole number"),
    (lambda: c.studentized_range(4, 0.99, **A), "df must be a number in [1, inf]; got 0.99"),
    (lambda: c.studentized_range(4, [[5, 6], [math.nan, 0]], **A), "nan at position (1, 0)"),
    (lambda: c.studentized_range([*[3] * 70000, 0], 5, **A), "0 at position 70000"),
    (lambda: c.studentized_range([3, 4], [5, 6, 7], **A), "k (2,), df (3,)"),
    (lambda: c.studentized_range(4, 9, confidence=95), "for 95%, write 0.95"),
    (lambda: c.studentized_range(4, 9, alpha=0), "alpha must be a number in (0, 1); got 0"),
    (lambda: c.studentized_range(4, 9, alpha=math.nan), "got nan"),
    (lambda: c.studentized_range(4, 9), "neither"),
    (lambda: c.studentized_range(4, 9, confidence=0.95, **A), "both"),
    (lambda: c.studentized_range(4, 9, method="fast", **A), "'auto', 'table', 'solve'; got 'fast'"),
    (lambda: c.multinomial_n(4, theta=2, method="simulate", **A), "got 'simulate'"),
    (lambda: c.rinott(2, 20, confidence=0.5), "(1/k, 1)"),
    (lambda: c.rinott([9, 5], 20, alpha=0.8), "k = 5 at position 1"),
    (lambda: c.bernoulli_n(3, delta=0.1, confidence=1 / 3), "(1/k, 1)"),
    (lambda: c.matejcik_nelson([5, 6, 7], confidence=0.25), "positive h"),
    (lambda: c.matejcik_nelson([5, 1], **A), "1 at position 1"),
    (lambda: c.equicoordinate(3, rho=0.5, sides=3, **A), "sides"),
    (lambda: c.equicoordinate(3, rho=1.5, sides=1, **A), "rho"),
    (lambda: c.equicoordinate([2, 4], rho=-0.5, sides=1, **A), "dim = 4 at position 1"),
    (lambda: c.equicoordinate(4, rho=-0.5, sides=1, **A), "[-1/(dim - 1), 1]"),
    (lambda: c.equicoordinate_corr([1, 0.5], sides=1, **A), "square"),
    (lambda: c.equicoordinate_corr([[1, 0.5], [0.4, 1]], sides=1, **A), "symmetric"),
    (lambda: c.equicoordinate_corr([[1, 0], [0, 0.5]], sides=1, **A), "diagonal"),
    (lambda: c.equicoordinate_corr([[1, math.nan], [0, 1]], sides=1, **A), "(0, 1)"),
    (lambda: c.equicoordinate_corr(1.9 * np.eye(3) - 0.9, sides=1, **A), "semi-definite"),
    (lambda: c.dunnett([5], sides=1, **A), "at least 2"),
    (lambda: c.dunnett([1, 1], sides=1, **A), "pooled df"),
    (lambda: c.dunnett([5, 4.5], sides=1, **A), "unless df is given"),
    (lambda: c.dunnett([5, 5], sides=1, control=2, **A), "control must be"),
    (lambda: c.dalal(3, p=0.5, **A), "p must be"),
    (lambda: c.multinomial_n0(2, theta=3, confidence=0.9), "no finite n0"),
    (lambda: tail.rinott(math.nan, 4, 20), "x must be"),
    (lambda: c.explain("rinot", k=4), "got 'rinot'"),
    (lambda: c.explain("rinott", k=4, **A), "n0 is missing"),
    (lambda: c.explain("rinott", k=4, n0=9, df=8, **A), "got df"),
    (lambda: c.use_tables("no such folder"), "no such folder"),
]
LIMIT = [
    (lambda: c.rinott(range(2, 10**30), 20, **A), "k is limited to 100,000,000 values"),
    (lambda: c.rinott(4, 20, alpha=np.broadcast_to(0.1, 10**10)), "alpha is limited"),
    (lambda: c.dunnett(range(2, 10**8), sides=1, **A), "sizes is limited"),
    (lambda: c.rinott(1e10, 20, **A), "1,000,000,000"),
    (lambda: c.rinott(4, 20, alpha=1e-300), "1e-250"),
    (lambda: c.max_modulus(4, confidence=1e-20), "1e-12"),
    (lambda: c.rinott(np.full((10**5, 1), 3), np.full(10**5, 9), **A), "100,000,000 values"),
    (lambda: c.dunnett(np.arange(2, 2000), sides=1, **A), "1000 distinct"),
    (lambda: c.dunnett(np.full(10**6 + 1, 5), sides=1, **A), "1,000,000 groups"),
    (lambda: c.matejcik_nelson(np.arange(2, 300), **A), "200 distinct"),
    (lambda: c.equicoordinate(10**6, rho=-1e-9, sides=1, **A), "negative rho"),
    (lambda: c.equicoordinate_corr(np.eye(1001), sides=1, **A), "1000 rows"),
    (lambda: c.kim_nelson(9, 2, alpha=1e-200), "1e308"),
    (lambda: c.bechhofer_n(3, delta=1e-300, **A), "would fit"),
    (lambda: c.multinomial_n0(9, theta=1.1, **A), 'method="simulate"'),
]
OUTSIDE = [
    (lambda: c.rinott(4, 20, alpha=1e-10, method="table"), "alpha 1e-09 to 0.5"),
    (lambda: c.rinott([4, 10**6 + 1], 20, method="table", **A), "got k = 1000001"),
    (lambda: c.dunnett([3, 4, 5], sides=1, method="table", **A), "equal sizes"),
    (lambda: tail.rinott([3, 99], 4, 50, method="table"), "x = 99"),
    (lambda: c.multinomial_n(3, theta=1.45, method="table", **A), "theta 1.1 to 3"),
]
CASES = [
    pytest.param(kind, call, text, id=text)
    for kind, cases in [
        (c.DomainError, DOMAIN),
        (c.LimitError, LIMIT),
        (c.OutsideTableError, OUTSIDE),
    ]
    for call, text in cases
]


@pytest.mark.parametrize(("kind", "call", "text"), CASES)
def test_the_error_names_its_cause_and_survives_pickling(kind, call, text):
    with pytest.raises(kind, match=re.escape(text)) as caught:
        call()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, c.ConstantsError)
    assert (type(copy), str(copy)) == (kind, str(caught.value))


@pytest.mark.filterwarnings("error")
def test_the_largest_first_stage_does_not_overflow():
    eta, h2 = c.kim_nelson(3, [1e308], alpha=0.05)
    assert eta * 1e308 == pytest.approx(h2 / 2)
