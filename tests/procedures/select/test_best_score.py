"""Selection on bounded scores: its rule, its guarantee, its cost and its command."""

import json
import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from constants import DomainError, LimitError
from constants.procedures import Experiment, Replications, SimulationError, best_score


def scores(means, seed, crn=False, continuous=False):
    streams = [np.random.default_rng([seed, 0 if crn else i]) for i in range(len(means))]

    def simulate(i, n):
        # Common random numbers that run against each other make the noisiest differences.
        u = abs((crn == "opposed" and i % 2) - streams[i].random(n))
        return special.betaincinv(means[i], 1 - means[i], u) if continuous else u < means[i]

    return simulate


def plain_rule(y, delta, stakes, alpha):
    """Return the sizes and the winners by the rule as it is stated, in rounds of 10."""
    k = len(y)
    alive, sizes = set(range(k)), [0] * k

    def passed(i, j, m):
        wealth = np.cumprod(1 + np.outer(stakes, m - (y[i] - y[j])[:n]) / (1 - m), axis=1)
        return wealth.mean(axis=0).max() >= (k - 1) / alpha

    for n in range(10, y.shape[1], 10):
        sizes = [n if i in alive else size for i, size in enumerate(sizes)]
        alive -= {i for i in alive for j in alive if passed(i, j, 0) and passed(i, j, delta)}
        if winners := [j for j in alive if all(passed(i, j, delta) for i in alive - {j})]:
            return sizes, winners, alive
    pytest.fail("too few scores")


@given(st.integers(0, 999), st.integers(2, 5), st.booleans())
def test_it_follows_its_stated_rule(seed, k, binary):
    rng = np.random.default_rng(seed)
    y = rng.beta(rng.uniform(1, 3, (k, 1)), 2, (k, 2000))
    y = y.round() if binary else y
    sizes, winners, alive = plain_rule(y, 0.1125, [0.9, 0.45, 0.225, 0.1125], 0.1)
    goal = {"round_size": 10, "alpha": 0.1, "rng": 1}
    for chosen in (
        best_score(print, k, delta=0.1125, best="max", observations=y, **goal),
        best_score(print, k, delta=0.9, best="min", bounds=(-3, 5), observations=5 - 8 * y, **goal),
    ):
        assert (list(chosen.sizes), set(chosen.survivors)) == (sizes, alive)
        means = {j: y[j, : sizes[j]].mean() for j in winners}
        assert means[chosen.best] == pytest.approx(max(means.values()))


def test_a_sure_winner_takes_the_scores_that_exact_fractions_say():
    stakes, delta = [Fraction(9, 10), Fraction(9, 20)], Fraction(9, 20)
    wealth = (sum((1 + f * (1 + delta) / (1 - delta)) ** n for f in stakes) / 2 for n in range(99))
    needed = next(n for n, x in enumerate(wealth) if x >= 10**6)
    chosen = best_score(lambda i, n: [i] * n, 2, delta=0.45, best="max", round_size=1, alpha=1e-6)
    assert (chosen.best, list(chosen.sizes), chosen.guaranteed) == (1, [needed] * 2, True)


@pytest.mark.slow
@pytest.mark.parametrize("continuous", [False, True])
@pytest.mark.parametrize("crn", [False, True, "opposed"])
@pytest.mark.parametrize("gaps", [[0.201, 0.201, 0.201], [0.199, 0.199, 0.201, 0.201]])
def test_the_choice_is_within_delta(gaps, crn, continuous, holds):
    means = 0.6 - np.array([0, *gaps])
    goal = {"delta": 0.2, "best": "max", "confidence": 0.8, "rng": 1}
    runs = [best_score(scores(means, s, crn, continuous), len(means), **goal) for s in range(200)]
    holds((means[chosen.best] > 0.4 for chosen in runs), 0.8)
    assert sum(not chosen.guaranteed for chosen in runs) <= 1


@pytest.mark.slow
def test_a_rare_large_score_is_not_overlooked(holds):
    def select(rng):
        def simulate(i, n):
            return rng.random(n) < 0.101 if i else np.full(n, 0.05)

        return best_score(simulate, 2, delta=0.05, best="max", confidence=0.8).best

    holds((select(np.random.default_rng(seed)) for seed in range(300)), 0.8)


@pytest.mark.parametrize(
    ("rates", "delta", "crn", "most"),
    [
        ([0.97] + 4 * [0.95], 0.02, True, 1090),
        ([0.97] + 4 * [0.95], 0.02, False, 4010),
        ([0.55] + 4 * [0.45], 0.1, False, 1160),
        (np.linspace(0.9, 0.45, 10), 0.05, False, 1460),
        (5 * [0.5], 0.1, False, 2230),
    ],
)
def test_it_costs_little_more_than_bets_settled_once_a_round(rates, delta, crn, most):
    goal = {"delta": delta, "best": "max"}
    runs = [best_score(scores(rates, seed, crn), len(rates), **goal) for seed in range(30)]
    assert np.mean([chosen.sizes.sum() for chosen in runs]) < 1.2 * most


def test_a_thousand_systems_hold_few_pairs():
    rates = np.linspace(0.05, 0.9, 1000)
    tracemalloc.start()
    chosen = best_score(scores(rates, 1), 1000, delta=0.1, best="max")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rates[chosen.best] > 0.8 and peak < 1e8


def test_a_cap_leaves_the_survivors():
    goal = {"delta": 0.01, "best": "max", "max_observations": 333}
    chosen = best_score(scores([0.9, 0.05, 0.9], 1), 3, **goal)
    assert chosen.survivors == (0, 2) and "max_observations" in chosen.caveat
    assert 330 < chosen.sizes.sum() <= 333


def test_items_that_are_drawn_again_are_no_fault(rng):
    table = rng.random((3, 40))
    source = Replications(lambda i, rng: table[i, rng.integers(40)], seed=1, crn=True)
    assert best_score(source, 3, delta=0.1, best="max").guaranteed


@pytest.mark.parametrize("bad", [1.0000000000000002, -1, math.nan])
def test_a_score_out_of_bounds_loses_nothing(bad, tmp_path):
    paid, goal = [], {"delta": 0.1, "best": "max", "journal": tmp_path / "run.csv"}

    def model(i, rng):
        paid.append(i)
        return bad if len(paid) == 30 else rng.random()

    with pytest.raises(SimulationError, match="within the bounds, 0 to 1") as caught:
        best_score(Replications(model, seed=1), 2, **goal)
    assert sum(map(len, caught.value.observations.values())) == 29
    with pytest.raises(DomainError, match="within the bounds"):
        Experiment(best_score, 2, **goal).tell(1, [0.5, bad])
    assert best_score(Replications(model, seed=1), 2, **goal).sizes.sum() == len(paid) - 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"delta": 1}, "width of the bounds"),
        ({"bounds": (1, 0)}, "bounds must be"),
        ({"bounds": 1}, "bounds must be"),
        ({"bounds": (0, math.inf)}, "bounds must be"),
        ({"round_size": 0}, "round_size must be"),
        ({"k": 2001}, "2,000"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises((DomainError, LimitError), match=message):
        best_score(print, **{"k": 2, "delta": 0.1, "best": "max"} | change)


def test_the_command_takes_bounds(run, tmp_path, rng):
    y = np.array([rng.integers(-2, 4, 400), rng.integers(-2, 6, 400)])
    path = tmp_path / "marks.csv"
    rows = (f"{name},{x}\n" for name, row in zip("ab", y, strict=True) for x in row)
    path.write_text("system,value\n" + "".join(rows))
    words = ["select", "best-score", path, "--delta", 0.5, "--best", "max", "--format", "json"]
    state = json.loads(run(*words, "--bounds", "-2,5")[1])
    expected = best_score(print, 2, delta=0.5, best="max", bounds=(-2, 5), observations=y)
    assert (state["best"], list(state["sizes"].values())) == ("b", list(expected.sizes))
    status, _, error = run(*words)
    assert status == 2 and "within the bounds" in error
    words[1] = "good-selection"
    assert json.loads(run(*words, "--n0", 20, "--rounds", "auto")[1])["best"] == "b"
