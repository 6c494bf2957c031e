"""A plain `simulate` or `draw` that is stopped, and goes on."""

import itertools
import warnings
from functools import partial

import numpy as np
import pytest

from constants import ConstantsWarning, DomainError, procedures
from constants.procedures import SimulationError, kim_nelson, rinott


@pytest.mark.parametrize("error", [OSError(), KeyboardInterrupt()])
def test_a_generator_that_fails_in_mid_call_keeps_what_it_yielded(error):
    def simulate(i, n):
        yield from range(min(n, 800))
        if n > 800:
            raise error

    with pytest.raises((SimulationError, KeyboardInterrupt)) as caught:
        rinott(simulate, 2, delta=1, n0=100, best="max")
    assert [len(values) for values in caught.value.observations.values()] == [900, 100]


def plain(kind, seed, own_streams, fail_at=None):
    shared, calls = np.random.default_rng(seed), itertools.count()
    streams = [np.random.default_rng([seed, i]) if own_streams else shared for i in range(3)]

    def simulate(i, n):
        if next(calls) == fail_at:
            raise OSError
        return kind(streams[i].normal(i / 20, 1 + i, n))

    return simulate


@pytest.mark.parametrize(
    ("procedure", "fail_at", "kind", "own_streams"),
    [
        *itertools.product([rinott], [2, 4], [np.array], [False, True]),
        *itertools.product([kim_nelson], [2, 40], [np.array], [False, True]),
        *itertools.product([rinott, kim_nelson], [4], [np.round, np.sign], [True]),
    ],
)
def test_a_reseeded_simulation_draws_a_warning(procedure, fail_at, kind, own_streams):
    run = partial(procedure, k=3, delta=0.3, n0=20, best="max")
    with pytest.raises(SimulationError) as caught:
        run(plain(kind, 1, own_streams, fail_at))
    with pytest.warns(ConstantsWarning, match="voids the guarantee"):
        chosen = run(plain(kind, 1, own_streams), observations=caught.value.observations)
    assert "repeated" in chosen.caveat


@pytest.mark.parametrize("kind", [np.array, np.round, np.sign, np.zeros_like, lambda x: x.round(3)])
def test_fresh_values_draw_no_warning(kind):
    for seed in range(30):
        first = {i: plain(kind, seed, True)(i, 8) for i in range(3)}
        with warnings.catch_warnings(action="error"):
            if kind is np.zeros_like:
                warnings.filterwarnings("ignore", "each system returned the same value")
            options = {"delta": 0.5, "n0": 8, "best": "max", "observations": first}
            chosen = rinott(plain(kind, 100 + seed, True), 3, **options)
        assert chosen.guaranteed == (kind not in (np.sign, np.zeros_like))
        assert "repeated" not in str(chosen)


@pytest.mark.parametrize(
    "name", ["bechhofer_elmaghraby_morse", "bechhofer_kulkarni", "bechhofer_goldsman"]
)
def test_a_draw_keeps_and_resumes_its_trials(name, rng):
    cells = rng.choice([*"abcd"], 999).tolist()
    select = partial(getattr(procedures, name), k=[*"abcd"], theta=1.5, rng=1)

    def drawing(cells):
        left = iter(cells)

        def draw(n):
            for _ in range(n):
                if (cell := next(left, None)) is None:
                    raise KeyboardInterrupt
                yield cell

        return draw

    with pytest.raises(KeyboardInterrupt) as caught:
        select(drawing(cells[:30]))
    kept = caught.value.observations
    assert str(select(drawing(cells[30:]), observations=kept)) == str(select(drawing(cells)))
    with pytest.warns(ConstantsWarning, match="repeats"):
        select(drawing(cells), observations=kept)
    for bad in ({"a": [0], "b": [0]}, {"a": [0.5]}, {"a": [12], "b": [7]}):
        with pytest.raises(DomainError, match="observations must give"):
            select(drawing(cells), observations=bad)
