"""Bechhofer and Goldsman's (1986) sequential multinomial selection, as a Markov chain.

A state is the sorted list of the k - 1 gaps to the leading cell, with Z the sum of theta^-gap.
Averaged over which cell is best, the leader is right with probability 1 / (1 + Z). The chain
carries the weight of each state: the chance of being in it with the leader right. An observation
multiplies a weight by theta / (theta + k - 1) if it raises the largest count, and by
1 / (theta + k - 1) if not. Curtailment never changes the cell selected, so at every step

    P(CS) - P* = sum of weight × margin,    margin = 1 - P* - P* Z,

over the states that have stopped, whose margins are not negative, and those that are still live.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse import csc_array

from ..._core.errors import DomainError
from ..._core.types import Floats
from .size_search import alpha_of

# Whole numbers of any width. An array of gaps has one column for each state.
Whole: TypeAlias = np.ndarray[Any, np.dtype[np.signedinteger[Any]]]

_MAX_GAP = 2**15 - 1  # gaps are held as int16
_EXACT_MOVES = 1_000_000  # about a second in Python


class StoppingRule:
    """The stopping rule Z <= (1 - P*) / P*, with its ties settled exactly."""

    def __init__(self, k: int, theta: Fraction, confidence: Fraction) -> None:
        self.k, self.theta, self.confidence = k, theta, confidence
        self.alpha = alpha_of(confidence)
        self.log_theta = math.log1p(theta - 1)
        # One observation divides Z by at most theta, so no stop beats P* by more than this.
        self.overshoot = float(theta * confidence / (1 + (theta - 1) * confidence) - confidence)

    def __str__(self) -> str:
        theta, confidence = float(self.theta), float(self.confidence)
        level = (
            f"confidence = {confidence:.16g}" if self.alpha > 1e-6 else f"alpha = {self.alpha:g}"
        )
        return f"k = {self.k}, theta = {theta:.16g} and {level}"

    def exact_margin(self, gaps: Iterable[int]) -> Fraction:
        """Return 1 - P* - P* Z for one state."""
        z = sum(times * self.theta**-gap for gap, times in Counter(gaps).items())
        return 1 - self.confidence * (1 + z)

    def margins(self, gaps: Whole) -> Floats:
        """Return the margin of each state, with the right sign and at least ten digits."""
        z = np.exp(-self.log_theta * gaps).sum(axis=0)
        margins: Floats = self.alpha - float(self.confidence) * z
        # Cancellation costs the others at most four digits.
        close = np.abs(margins) < 1e-4 * self.alpha
        if close.any():
            states, which = np.unique(gaps[:, close], axis=1, return_inverse=True)
            exact = np.array([float(self.exact_margin(state)) for state in states.T.tolist()])
            margins[close] = exact[which.ravel()]
        return margins

    def require_finite_n0(self) -> None:
        """Refuse a rule whose P(CS) only tends to P*.

        That takes every stop to have margin 0, and some path to go on. With three or more cells
        some stop always overshoots. With two, the odds P* / (1 - P*) must be a power of theta.
        """
        odds = self.confidence / (1 - self.confidence)
        lead = round(math.log(odds) / self.log_theta)
        if self.k == 2 and 2 <= lead <= odds.numerator.bit_length() and self.theta**lead == odds:
            raise DomainError(
                f"no finite n0 exists for {self}: sampling stops at a lead of {lead}, which is "
                "right with probability exactly P*, so P(CS) only tends to P* as n0 grows; "
                "a slightly different theta or confidence has an n0"
            )

    def exact_excess(self, n0: int) -> Fraction | None:
        """Return P(CS) - P* in rational arithmetic, or None if that would take too long."""
        k, rise, unit = self.k, self.theta.numerator, self.theta.denominator
        live = Counter({(0,) * (k - 1): 1})
        margins: dict[tuple[int, ...], Fraction] = {}
        stopped: Counter[tuple[int, ...]] = Counter()
        scale, moves = rise + (k - 1) * unit, 0
        for _ in range(n0):
            moves += k * (len(live) + len(stopped))
            # A margin, in fractions, is priced as 50 moves in integers.
            if moves + 50 * len(margins) > _EXACT_MOVES:
                return None
            reached = Counter({gaps: weight * scale for gaps, weight in stopped.items()})
            for gaps, weight in live.items():
                reached[tuple(gap + 1 for gap in gaps)] += weight * rise * (1 + gaps.count(0))
                for gap in set(gaps) - {0}:
                    i = gaps.index(gap)
                    reached[*gaps[:i], gap - 1, *gaps[i + 1 :]] += weight * unit * gaps.count(gap)
            margins |= {gaps: self.exact_margin(gaps) for gaps in reached if gaps not in margins}
            live = Counter({gaps: w for gaps, w in reached.items() if margins[gaps] < 0})
            stopped = reached - live
        total = sum(weight * margins[gaps] for gaps, weight in (live + stopped).items())
        return Fraction(total, k * scale**n0)


class _Layer:
    """The live states whose observations number the same modulo k, and the moves out of them.

    State 0 collects the weight × margin of the stops. A state waits, without moves, until it is
    first reached with a weight worth following.
    """

    def __init__(self, k: int) -> None:
        self.size = 1
        self.gaps: Whole = np.zeros((1, k - 1), np.int16)
        self.margins: Floats = np.zeros(1)
        self.targets: Whole = np.zeros((1, k), np.int32)
        self.factors: Floats = np.zeros((1, k))
        self.waiting: Whole = np.zeros(0, np.intp)
        self._keys: Whole = np.array([np.iinfo(np.int64).max])  # sorted; this one ends a search
        self._states: Whole = np.zeros(1, np.int32)

    def locate(self, gaps: Whole, keys: Whole, rule: StoppingRule) -> Whole:
        """Return the number of each state, adding those that are new."""
        keys, sample, which = np.unique(keys, return_index=True, return_inverse=True)
        places = np.searchsorted(self._keys, keys)
        states = self._states[places]
        new = np.flatnonzero(self._keys[places] != keys)
        if new.size:
            added = np.arange(self.size, self.size + new.size)
            self._grow(self.size + new.size)
            states[new] = added
            self.gaps[added] = gaps[:, sample[new]].T
            self.margins[added] = rule.margins(gaps[:, sample[new]])
            self.waiting = np.concatenate([self.waiting, added])
            self._keys = np.insert(self._keys, places[new], keys[new])
            self._states = np.insert(self._states, places[new], added)
        return states[which]

    def _grow(self, size: int) -> None:
        if size > self.margins.size:
            for name in ("gaps", "margins", "targets", "factors"):
                old = getattr(self, name)
                # Growing by a quarter copies more often than doubling, but memory is the limit.
                roomier = np.zeros((size + size // 4, *old.shape[1:]), old.dtype)
                roomier[: self.size] = old[: self.size]
                setattr(self, name, roomier)
        self.size = size


class Chain:
    """The weights of the live states, one observation after another.

    States are found as the weight reaches them. Weight is dropped where its effect on P(CS) is
    below `cut` times the rule's overshoot. Since the chance that the leader is right is a
    submartingale, what is dropped ends with a margin between its own and the overshoot, so

        surplus - deficit - dropped_deficit <= P(CS) - P* <= surplus - deficit + dropped_surplus.

    With `equal_cells` the observations favour no cell, and only `still_sampling` has a meaning.
    """

    def __init__(self, rule: StoppingRule, cut: float, equal_cells: bool = False) -> None:
        k = rule.k
        self.rule, self.cut, self.equal_cells = rule, cut, equal_cells
        self.observations = 0
        self.surplus = self.dropped_surplus = self.dropped_deficit = 0.0
        self._ranks = _rank_table(k)
        self._layers = [_Layer(k) for _ in range(k)]
        self._starts = np.zeros(0, np.int32)
        self._layer.locate(np.zeros((k - 1, 1), np.int16), np.zeros(1, np.int64), rule)
        self._weights: Floats = np.array([0.0, 1 / k])

    @property
    def _layer(self) -> _Layer:
        return self._layers[self.observations % self.rule.k]

    @property
    def states(self) -> int:
        """The number of states found so far."""
        return sum(layer.size for layer in self._layers)

    def deficit(self) -> float:
        """Return how far the live states fall short of P*."""
        # einsum, since a threaded BLAS would make the last digits depend on the machine's cores.
        return -float(np.einsum("i,i", self._weights, self._layer.margins[: self._layer.size]))

    def still_sampling(self, lead: int = _MAX_GAP) -> float:
        """Return the chance of being live with the leader less than `lead` ahead."""
        layer = self._layer
        chances = self._chances(self._weights, layer.margins[: layer.size])
        return float(chances.sum(where=layer.gaps[: layer.size, 0] < min(lead, _MAX_GAP)))

    def _chances(self, weights: Floats, margins: Floats) -> Floats:
        if self.equal_cells:
            return weights * self.rule.k
        return weights * (1 - margins) / float(self.rule.confidence)  # weight × (1 + Z)

    def observe(self) -> None:
        """Advance by one observation."""
        k, layer = self.rule.k, self._layer
        self.observations += 1
        if layer.waiting.size:
            self._follow_or_drop(layer)
        if self._starts.size <= layer.size:
            self._starts = np.arange(0, 2 * k * layer.size + 1, k, dtype=np.int32)
        factors, targets = layer.factors[: layer.size].ravel(), layer.targets[: layer.size].ravel()
        columns = (factors, targets, self._starts[: layer.size + 1])
        moves = csc_array(columns, shape=(self._layer.size, layer.size))
        self._weights = np.asarray(moves @ self._weights)
        self.surplus += float(self._weights[0])
        self._weights[0] = 0.0

    def _follow_or_drop(self, layer: _Layer) -> None:
        waiting, overshoot = layer.waiting, self.rule.overshoot
        weights, margins = self._weights[waiting], layer.margins[waiting]
        deficits, surpluses = -weights * margins, self._chances(weights, margins) * overshoot
        worth = np.flatnonzero(deficits + surpluses > self.cut * overshoot)
        worth = worth[layer.gaps[waiting[worth], -1] + 1 < self._ranks.shape[1]]
        if worth.size:
            self._link(layer, waiting[worth])
            layer.waiting = np.delete(waiting, worth)
            deficits[worth] = surpluses[worth] = 0.0
        self.dropped_deficit += float(deficits.sum())
        self.dropped_surplus += float(surpluses.sum())

    def _link(self, layer: _Layer, states: Whole) -> None:
        """Give states their moves: 0 raises the largest count, and i + 1 narrows gap i."""
        rule = self.rule
        ratio = 1 if self.equal_cells else rule.theta
        gaps = np.ascontiguousarray(layer.gaps[states].T)

        ahead = gaps + 1
        margins = rule.margins(ahead)
        live = margins < 0
        rise = float(ratio / (ratio + rule.k - 1)) * (1 + (gaps == 0).sum(axis=0))
        layer.factors[states, 0] = np.where(live, rise, rise * margins)

        # Of equal gaps only the first is narrowed, which keeps them sorted. Z grows, so none stops.
        slot, parent = np.nonzero(np.diff(gaps, axis=0, prepend=np.int16(0)))
        closer = gaps.take(parent, axis=1)
        equal = (closer == gaps[slot, parent]).sum(axis=0)
        closer[slot, np.arange(slot.size)] -= 1
        layer.factors[states[parent], slot + 1] = equal * float(Fraction(1) / (ratio + rule.k - 1))

        reached = np.concatenate([ahead[:, live], closer], axis=1)
        keys = sum(ranks.take(row) for ranks, row in zip(self._ranks, reached, strict=True))
        targets = self._layer.locate(reached, np.asarray(keys), rule)
        layer.targets[states[live], 0] = targets[: live.sum()]
        layer.targets[states[parent], slot + 1] = targets[live.sum() :]


def _rank_table(k: int) -> Whole:
    """Return C(gap + i, i + 1), whose sum over sorted gaps numbers them, as far as 63 bits go."""
    width = _MAX_GAP
    while math.comb(width + k - 2, k - 1) >= 2**63:
        width = width * 15 // 16  # ends within a sixteenth of the widest that fits
    rows = [np.arange(width, dtype=np.int64)]
    while len(rows) < k - 1:
        rows.append(np.cumsum(rows[-1]))
    return np.array(rows)
