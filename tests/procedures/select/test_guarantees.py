"""The guarantees by simulation, the rules against their plain statements, and large k."""

import math
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import constants
from constants import DomainError, LimitError, procedures
from constants.procedures import (
    dudewicz_dalal,
    estimate_batch_means,
    good_selection,
    kim_nelson,
    koenig_law,
    nelson_matejcik,
    nsgs,
    screen,
)
from constants.procedures._select import good_selection as good_rule
from constants.procedures._select import weighted_means as weighted
from constants.procedures._select.pair_screening import squared_diameter

SDS = np.array([3, 1, 2, 4])
GOAL = {"delta": 1, "n0": 5, "best": "max", "confidence": 0.8}


@pytest.fixture(autouse=True)
def solve_once(monkeypatch):
    """Constants without a table would be solved in each of many runs."""
    monkeypatch.setattr(weighted, "koenig_law_h", cache(weighted.koenig_law_h))
    monkeypatch.setattr(good_rule, "good_selection_eta", cache(good_rule.good_selection_eta))


def streaming(rows):
    used = [0] * len(rows)

    def simulate(i, n):
        used[i] += n
        return rows[i][used[i] - n : used[i]]

    return simulate


@pytest.mark.parametrize(
    ("procedure", "means", "exactly"),
    [
        (nsgs, [1, 0, 0, 0], False),
        (partial(good_selection, round_size=10, rounds=3), [1, 0, 0, 0], False),
        (partial(good_selection, round_size=10, rounds="auto"), [1, 0, 0, 0], False),
        (dudewicz_dalal, [1, 0, 0, 0], True),
        (partial(koenig_law, m=2, goal="contains-best"), [1, 0, 0, 0], True),
        (partial(koenig_law, m=2, goal="m-best"), [1, 1, 0, 0], True),
    ],
)
@pytest.mark.slow
def test_independent_systems_in_the_least_favourable_case(procedure, means, exactly, rng, holds):
    runs = (procedure(lambda i, n: rng.normal(means[i], SDS[i], n), 4, **GOAL) for _ in range(1000))
    holds((set(np.flatnonzero(means)) <= set(x.subset) for x in runs), 0.8, exactly)


@pytest.mark.slow
def test_good_selection_needs_no_indifference_zone(rng, holds):
    means = [1, 0.9, -0.001, -0.001]
    run = partial(good_selection, k=4, round_size=10, rounds=3, **GOAL)
    runs = [run(lambda i, n: rng.normal(means[i], SDS[i], n)) for _ in range(400)]
    holds((chosen.best < 2 for chosen in runs), 0.8)
    assert "within delta of the best" in str(runs[0])


@pytest.mark.parametrize("covariance", ["any", "spherical"])
@pytest.mark.slow
def test_nelson_matejcik_in_the_least_favourable_case(covariance, rng, holds, covers):
    # Sphericity is a covariance of psi_i + psi_j off the diagonal, and 2 psi_i + tau² on it.
    psi = np.array([4, 5, 6, 8])
    matrices = {"spherical": np.add.outer(psi, psi) + 4 * np.eye(4)}
    matrices["any"] = np.outer(SDS, SDS) * 0.7 ** abs(np.subtract.outer(range(4), range(4)))
    root = np.linalg.cholesky(matrices[covariance])

    def run():
        rows = [[1], [0], [0], [0]] + root @ rng.normal(size=(4, 500))
        return nelson_matejcik(streaming(rows), 4, covariance=covariance, **GOAL)

    runs = [run() for _ in range(800)]
    holds((chosen.best == 0 for chosen in runs), 0.8, exactly=covariance == "spherical")
    holds((covers(chosen.mcb, [1, -1, -1, -1]) for chosen in runs), 0.8)


@pytest.mark.parametrize("block", [None, True])
@pytest.mark.slow
def test_screening_keeps_the_best_of_equal_means(block, rng, holds):
    def samples():
        if block:
            return SDS[:, None] * (rng.normal(size=(4, 5)) + rng.normal(size=5))
        return [rng.normal(0, sd, n) for sd, n in zip(SDS, [4, 9, 6, 3], strict=True)]

    runs = (screen(samples(), best="max", block=block, confidence=0.8) for _ in range(1000))
    holds((0 in result.subset for result in runs), 0.8)


@pytest.mark.slow
def test_batch_means_cover_where_plain_means_do_not(rng, holds, covers):
    def coverage(estimator):
        for _ in range(300):
            runs = signal.lfilter([1], [1, -0.7], [[1], [3]] * rng.normal(size=(2, 4000)))
            yield covers(procedures.large_sample_pairs(estimator(runs), confidence=0.8), 0)

    holds(coverage(partial(estimate_batch_means, batches=40)), 0.8, exactly=True)
    assert np.mean(list(coverage(procedures.estimate_means))) < 0.6


def test_batch_means_need_an_observation_for_each_batch():
    with pytest.raises(DomainError, match="needs at least 4"):
        estimate_batch_means([[1, 2, 3], [1, 2, 3, 4]], batches=4)
    with pytest.raises(DomainError, match="batches must be"):
        estimate_batch_means([[1, 2], [1, 2]], batches=1)


def spread_systems(seed, k, n):
    rng = np.random.default_rng(seed)
    return rng.normal(3 * rng.random((k, 1)), rng.uniform(0.2, 2, (k, 1)), (k, n))


@pytest.mark.parametrize("seed", range(3))
def test_screen_and_nsgs_follow_their_formulas(seed):
    y = spread_systems(seed, 90, 3000)
    first = y[:, :10]
    gaps, variances = first.mean(1) - first.mean(1)[:, None], first.var(1, ddof=1)
    w = stats.t.ppf(0.95 ** (1 / 89), 9) * np.sqrt(np.add.outer(variances, variances) / 10)
    assert screen(-first, best="min").subset == tuple(np.flatnonzero((gaps <= w).all(1)))
    paired = stats.t.isf(0.05 / 89, 9) * (first - first[:, None]).std(2, ddof=1) / math.sqrt(10)
    long = pd.DataFrame(first).melt(ignore_index=False).reset_index().sample(frac=1, random_state=1)
    blocked = screen(long, best="max", group="index", value="value", block="variable")
    assert sorted(blocked.subset) == list(np.flatnonzero((gaps <= paired).all(1)))

    kept = (gaps <= np.maximum(w - 0.5, 0)).all(1)
    sizes = np.ceil(constants.rinott(90, 10, alpha=0.05) ** 2 * variances / 0.25)
    chosen = nsgs(streaming(y), 90, delta=0.5, n0=10, best="max", alpha=0.1)
    assert list(chosen.sizes) == list(np.where(kept, np.maximum(sizes, 10), 10))
    assert list(chosen.eliminated) == list(np.flatnonzero(~kept))


@pytest.mark.parametrize("seed", range(3))
def test_good_selection_follows_its_formula(seed):
    y = spread_systems(seed, 90, 9000)
    s2 = y[:, :10].var(1, ddof=1)
    b, sizes, alive = np.ceil(20 * s2**0.5 / np.mean(s2**0.5)), np.full(90, 10), np.arange(90)
    eta, h = constants.good_selection(90, 10, alpha=0.025), constants.rinott(90, 10, alpha=0.025)
    for r in range(5):
        sizes[alive] = 10 + r * b[alive]
        means = np.array([y[i, : sizes[i]].mean() for i in alive])
        now, last = (s2 / sizes)[alive], (s2 / (10 + 4 * b))[alive]
        z = np.subtract.outer(means, means) / np.add.outer(now, now)
        alive = alive[(z >= -eta * np.sqrt(9 / np.add.outer(last, last))).all(1)]
    assert 1 < len(alive) < 90
    sizes[alive] = np.maximum(sizes, np.ceil(h**2 * s2 / 0.3**2))[alive]
    chosen = good_selection(streaming(y), 90, delta=0.3, n0=10, best="max", round_size=20, rounds=4)
    assert list(chosen.sizes) == list(sizes)
    assert chosen.best == max(alive, key=lambda i: y[i, : sizes[i]].mean())


@pytest.mark.parametrize("delta", [2, 0.3, 0.05])
def test_automatic_rounds_reach_rinotts_size(delta, with_moments):
    first = [with_moments(0, 1, 20)] * 10
    y = np.hstack([first, np.random.default_rng(1).normal(size=(10, 9000))])
    lacking = math.ceil((constants.rinott(10, 20, alpha=0.025) / delta) ** 2) - 20
    run = partial(good_selection, k=10, delta=delta, n0=20, best="max", rng=1)
    auto = run(streaming(y), rounds="auto")
    if lacking <= 0:
        assert list(auto.sizes) == [20] * 10
    else:
        planned = min(math.ceil(lacking / 50), 20)
        assert list(auto.sizes) == list(run(streaming(y), rounds=planned).sizes)


def test_automatic_rounds_save_what_cannot_help(rng):
    run = partial(good_selection, lambda i, n: rng.normal(size=n), 10, delta=1, n0=20, best="max")
    assert max(run(rounds="auto").sizes.sum() for _ in range(50)) < 800 < run().sizes.sum()
    with pytest.raises(DomainError, match="rounds must be"):
        run(rounds="all")


def test_weighted_means_follow_their_formula():
    y = spread_systems(1, 5, 999)
    chosen = koenig_law(streaming(y), 5, m=3, goal="m-best", delta=1, n0=20, best="min", alpha=0.1)
    z = 3.016186**2 * y[:, :20].var(1, ddof=1)
    n = np.maximum(21, np.ceil(z)).astype(int)
    w = 20 / n * (1 + np.sqrt(1 - n / 20 * (1 - (n - 20) / z)))
    means = w * y[:, :20].mean(1) + (1 - w) * [y[i, 20 : n[i]].mean() for i in range(5)]
    assert list(chosen.sizes) == list(n) and n.min() == 21 < n.max()
    assert chosen.means == pytest.approx(means, rel=1e-5)
    assert chosen.subset == tuple(np.argsort(means)[:3]) and "selects 3 systems" in str(chosen)


def test_a_subset_must_beat_a_guess_and_leave_some_out():
    with pytest.raises(DomainError, match="confidence"):
        koenig_law(print, 4, m=3, goal="contains-best", **GOAL | {"confidence": 0.7})
    with pytest.raises(DomainError, match="m must"):
        koenig_law(print, 4, m=4, goal="m-best", **GOAL)


def kim_nelson_on_a_matrix(y, delta, n0):
    h2 = constants.kim_nelson(len(y), n0, alpha=0.05).h2
    reach = h2 * (y[:, :n0] - y[:, None, :n0]).var(2, ddof=1) / delta**2
    alive, left, r = np.arange(len(y)), {}, n0
    while len(alive) > 1:
        means = y[alive, :r].mean(1)
        w = np.maximum(0, delta / (2 * r) * (reach[np.ix_(alive, alive)] - r))
        out = (means - means[:, None] > w).any(1)
        left |= dict.fromkeys(alive[out].tolist(), r)
        alive, r = alive[~out], r + 1
    return list(left.items())


@given(st.integers(0, 99), st.sampled_from([3, 20, 150]), st.sampled_from([0, 1, 1e6]))
def test_kim_nelson_eliminates_as_a_matrix_of_all_pairs_would(seed, k, common):
    y = spread_systems(seed, k, 800) + common * np.random.default_rng(seed).normal(size=800)
    chosen = kim_nelson(streaming(y), k, delta=1, n0=12, best="max")
    assert list(chosen.eliminated.items()) == kim_nelson_on_a_matrix(y, 1, 12)


@given(st.integers(0, 99), st.integers(2, 900))
def test_the_diameter_is_that_of_all_pairs(seed, k):
    rows = spread_systems(seed, k, 2)
    assert squared_diameter(rows) == pytest.approx(np.square(rows - rows[:, None]).sum(2).max())


@pytest.mark.parametrize("procedure", [kim_nelson, nsgs, good_selection])
def test_twenty_thousand_systems(procedure, rng):
    chosen = procedure(lambda i, n: rng.normal(i, 1, n), 20_000, delta=1, n0=20, best="min")
    assert chosen.best == 0 and chosen.sizes.sum() < 20_000 * 21


def test_a_tiny_delta_is_judged_by_the_gaps_seen(rng):
    chosen = kim_nelson(lambda i, n: rng.normal(10 * i, 1, n), 3, delta=3e-4, n0=20, best="max")
    assert chosen.best == 2 and chosen.guaranteed and chosen.sizes.sum() < 20_000


def test_a_gap_that_closes_is_refused_later():
    rows = [[0, 1, 2] + [1] * 99, [9, 8, 7, -20] + [1] * 99]
    with pytest.raises(LimitError, match="may need") as caught:
        kim_nelson(streaming(rows), 2, delta=1e-5, n0=3, best="max")
    assert len(caught.value.observations[0]) == 6


def test_the_half_step_gives_half_the_least_shortfall(rng):
    rows, calls = rng.normal(0, 5, (3, 2000)), {False: [], True: []}
    for half, sizes in calls.items():
        source = streaming(rows)

        def simulate(i, n, sizes=sizes, source=source):
            sizes.append(n)
            return source(i, n)

        procedures.sars(simulate, 3, **GOAL, half_step=half)
    assert calls[True][3] == math.ceil(calls[False][3] / 2) < calls[False][3]
