"""What the truncation chain will cost, estimated in milliseconds before it starts."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtri

from .multinomial import root_minus_one
from .truncation_chain import StoppingRule

# The cut of the costliest chains: it leaves P(CS) open by about a thousandth of one step in n0.
COARSEST_CUT = 1e-13

# Enough for a cost within a factor of two, in milliseconds: the count grows smoothly with m.
_SAMPLES = 1500
_STAGES = 5

# Seconds, fitted to runs with k from 2 to 50 on one core of an AMD EPYC.
_PER_OBSERVATION = 4e-5
_PER_SEARCH = 2.5e-4  # for new states, which three or more cells find at every observation
_PER_MOVE = 2.2e-9
_PER_GAP_FOUND = 2e-8


class Cost(NamedTuple):
    """Processor time and peak memory, each good to a factor of about two."""

    seconds: float
    gigabytes: float


def likely_n0(k: int, theta: Fraction, confidence: Fraction) -> float:
    """Return a rough n0: the single-stage size for normal root counts, times a fitted factor."""
    # h is zero at P* = 1 / k, as it should be, and its factor stands in for the k-variate quantile.
    # A root count has deviation 1/2. The fits steer costs, limits and progress, but no exact n0.
    h = -(ndtri(float(1 - confidence)) + ndtri(1 / k)) * (1.1 + 0.63 / k)
    single_stage = float(theta + k - 1) * (h / (2 * root_minus_one(theta))) ** 2
    return float(1 + single_stage * (1.05 + 0.26 * math.log(theta / (theta - 1))))


def chain_cost(rule: StoppingRule, observations: float) -> Cost:
    """Return the cost of following the chain this far with the coarsest cut."""
    k = rule.k
    overhead = observations * (_PER_OBSERVATION + (k > 2) * _PER_SEARCH)
    if observations > 1e8:  # the overhead alone is over an hour, far past any budget
        return Cost(overhead, 0.0)
    stages = np.ceil(np.linspace(0, observations, _STAGES + 1))
    # RandomState's stream is frozen, so the estimate is the same under every NumPy.
    random = np.random.RandomState(0)
    live = np.maximum.accumulate([_live_states(rule, int(m), random) for m in stages])
    last = stages[-1] - np.arange(min(k, stages[-1]))
    states = float(np.exp(np.interp(last, stages, np.log(live))).sum())
    moves = k * float(np.trapezoid(live, stages))
    return Cost(
        overhead + moves * _PER_MOVE + states * k**2 * _PER_GAP_FOUND,
        gigabytes(k, states),
    )


def gigabytes(k: int, states: float) -> float:
    """Return the peak memory of a chain with this many states."""
    # Gaps, targets and factors take 2 + 4 + 8 bytes a cell, and spare room about an eighth more.
    # The rest is a state's margin, key, number and weights.
    return states * (16 * k + 36) / 1e9


def _live_states(rule: StoppingRule, m: int, random: np.random.RandomState) -> float:
    """Count the states that are live and probable enough to be followed after m observations.

    This is importance sampling from a Dirichlet-multinomial law spread as widely as they are.
    """
    k = rule.k
    # This makes the counts vary 1 + 40 / k times as much as multinomial ones, which adds about 40
    # to their chi-square and so reaches towards the cut. A poor spread adds noise, not bias.
    spread = max((m / (1 + 40 / k) - 1) / k, 0.5)
    counts = np.empty((k, _SAMPLES), np.int64)
    left = np.full(_SAMPLES, m)
    for cell in range(k - 1):
        counts[cell] = random.binomial(left, random.beta(spread, spread * (k - 1 - cell), _SAMPLES))
        left -= counts[cell]
    counts[-1] = left
    counts.sort(axis=0)

    # A state stands for every ordering of its counts, and each of those for many sequences.
    repeats = np.ones(_SAMPLES)
    log_sequences = gammaln(k + 1) + gammaln(m + 1) - gammaln(counts + 1).sum(axis=0)
    for cell in range(1, k):
        repeats = np.where(counts[cell] == counts[cell - 1], repeats + 1, 1)
        log_sequences -= np.log(repeats)
    log_drawn = log_sequences + (gammaln(counts + spread) - gammaln(spread)).sum(axis=0)
    log_drawn -= gammaln(m + k * spread) - gammaln(k * spread)
    log_weight = log_sequences + counts[-1] * rule.log_theta - m * math.log(rule.theta + k - 1)

    z = np.exp(rule.log_theta * (counts[:-1] - counts[-1])).sum(axis=0)
    deficit = float(rule.confidence) * z - rule.alpha
    stake = np.exp(log_weight) / k * (deficit + (1 + z) * rule.overshoot)
    # In a vast chain every state is below the cut, yet the typical ones cannot be done without.
    # Equal cells give a variance of about m / k, and half as much again takes in most of them.
    typical = counts.var(axis=0) <= 1.5 * m / k
    followed = (deficit > 0) & (typical | (stake > COARSEST_CUT * rule.overshoot))
    # The cap keeps the cost finite; exp(200) states are refused all the same.
    return 1 + float(np.exp(np.minimum(-log_drawn[followed], 200)).sum()) / _SAMPLES
