"""Chen and Kelton's heuristics, which spend less on systems that look inferior.

Each is Rinott's procedure with an estimated distance d_i from the best in the place of delta.
Noise can make a close rival, or the best itself, look distant, so none has Rinott's guarantee.
"""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ... import bonferroni
from ..._core.level import Level
from ..._core.types import Floats, Integers
from .._arguments import MAX_PAIRED, Best, Seed, direction, keyword, read_selection_level
from .._options import switch
from .._report.selection import Selection
from .._runtime.driver import Plan, Simulate, selection
from .._runtime.journal import Path
from .._runtime.run import Rounds, Rule, Run, Systems, read_systems
from .._runtime.store import Observations
from .._student import t_point
from .rinott import (
    comparisons_with_best,
    distances_reached,
    distances_to_best,
    rinott_constant,
    total_sizes,
)

_CAVEAT = "its sizes rest on estimated differences"
_HALF_STEP = switch("half_step", "Give each round half of the least that any system lacks.")


@selection()
def etss(
    simulate: Simulate,
    k: Systems,
    *,
    delta: float,
    n0: int,
    best: Best,
    crn: bool = False,
    batch: int = 1,
    confidence: float | None = None,
    alpha: float | None = None,
    max_observations: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    observations: Observations = None,
    journal: Path = None,
) -> Plan:
    """Run the enhanced two-stage selection, a cheaper form of `rinott` without its guarantee.

    The sizes are N_i = max(n0, ceil((h S_i / d_i)²)), where d_i is the first-stage distance of
    system i from the leader, and at least `delta`. A best system with an unlucky first stage gets
    few observations: in the least favourable case of ten systems, P* = 0.9 gives about 0.68.

    The arguments are those of `rinott`. The intervals have whiskers max(d_i, d_j).

    See Also
    --------
    nsgs : Saves on inferior systems too, and has a guarantee.

    References
    ----------
    Chen and Kelton, Inferences from indifference-zone selection procedures.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(1)
    >>> print(etss(lambda i, n: noise.normal(i, 2, n), 3, delta=0.5, n0=20, best="min"))
    ETSS selects 0, without guarantee: its sizes rest on estimated differences
          mean  size
    0  -0.1034    49
    1   0.8501    69
    2   1.6956    20
    """
    run = _run(k, best, batch, max_observations, rng)
    rule = _Heuristic(run, delta, n0, crn, confidence, alpha).in_two_stages(adjusted=False)
    return Plan(run, rule)


@selection()
def adjusted_etss(
    simulate: Simulate,
    k: Systems,
    *,
    delta: float,
    n0: int,
    best: Best,
    crn: bool = False,
    batch: int = 1,
    confidence: float | None = None,
    alpha: float | None = None,
    max_observations: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    observations: Observations = None,
    journal: Path = None,
) -> Plan:
    """Run `etss` with distances measured from a confidence limit for the leader's mean.

    The limit lies t(P*, n0 - 1) S / sqrt(n0) from the leader's mean, towards the others. That
    allows for the leader's luck but not for theirs, so there is still no guarantee: in the least
    favourable case of ten systems, P* = 0.9 gives about 0.87.

    See Also
    --------
    sars : Its sequential form.

    References
    ----------
    Chen and Kelton, Inferences from indifference-zone selection procedures.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(1)
    >>> adjusted_etss(lambda i, n: noise.normal(i, 2, n), 3, delta=0.5, n0=20, best="min").sizes
    array([ 49, 203,  20])
    """
    run = _run(k, best, batch, max_observations, rng)
    rule = _Heuristic(run, delta, n0, crn, confidence, alpha).in_two_stages(adjusted=True)
    return Plan(run, rule)


@selection(_HALF_STEP)
def sars(
    simulate: Simulate,
    k: Systems,
    *,
    delta: float,
    n0: int,
    best: Best,
    half_step: bool = False,
    crn: bool = False,
    batch: int = 1,
    confidence: float | None = None,
    alpha: float | None = None,
    max_observations: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    observations: Observations = None,
    journal: Path = None,
) -> Plan:
    """Run `adjusted_etss` sequentially: the sequentialized ETSS.

    Each round estimates d_i and S_i afresh, retires every system but the leader that has its
    (h S_i / d_i)² observations, and gives the rest the least that any of them lacks. When one is
    left, the best mean of all is selected. h is not derived for sizes that depend on the means, so
    there is no guarantee, though simulations meet P*. The other arguments are those of `rinott`.

    Parameters
    ----------
    half_step : bool
        Whether a round gives half the least that any system lacks, rounded up. Chen and Kelton's
        text has the whole step, but the sizes in their Table 3 are those of the half step.

    See Also
    --------
    kim_nelson : Sequential, with a guarantee.

    References
    ----------
    Chen and Kelton, Inferences from indifference-zone selection procedures.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(1)
    >>> sars(lambda i, n: noise.normal(i, 2, n), 3, delta=0.5, n0=20, best="min").eliminated
    {2: 20, 1: 64}
    """
    run = _run(k, best, batch, max_observations, rng)
    heuristic = _Heuristic(run, delta, n0, crn, confidence, alpha)
    rule = heuristic.in_rounds(compare=False, half_step=half_step)
    return Plan(run, rule)


@selection(_HALF_STEP)
def samc(
    simulate: Simulate,
    k: Systems,
    *,
    delta: float,
    n0: int,
    best: Best,
    half_step: bool = False,
    crn: bool = False,
    batch: int = 1,
    confidence: float | None = None,
    alpha: float | None = None,
    max_observations: int | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
    observations: Observations = None,
    journal: Path = None,
) -> Plan:
    """Run `sars` with pairwise comparisons in each round.

    A system with r observations is out for good once it trails another by more than
    t(1 - α/(k - 1), r - 1) sqrt((S_i² + S_j²) / r). Nothing allows for repeating those tests, so
    there is no guarantee. In the intervals, such a system has the d_i = h S_i / sqrt(r) it reached.
    The arguments are those of `sars`.

    See Also
    --------
    kim_nelson : Eliminates by pairs too, and has a guarantee.

    References
    ----------
    Chen and Kelton, Inferences from indifference-zone selection procedures.

    Examples
    --------
    >>> import numpy as np
    >>> noise = np.random.default_rng(1)
    >>> samc(lambda i, n: noise.normal(i, 2, n), 3, delta=0.5, n0=20, best="min").eliminated
    {2: 20, 1: 49}
    """
    run = _run(k, best, batch, max_observations, rng)
    heuristic = _Heuristic(run, delta, n0, crn, confidence, alpha)
    rule = heuristic.in_rounds(compare=True, half_step=half_step)
    return Plan(run, rule)


def _run(k: Systems, best: Best, batch: int, cap: int | None, rng: Seed) -> Run:
    return Run(read_systems(k, MAX_PAIRED), cap, rng, sign=direction(best), batch=batch)


class _Heuristic:
    """A run with each system's latest S_i and d_i."""

    def __init__(
        self,
        run: Run,
        delta: float,
        n0: int,
        crn: bool,
        confidence: float | None,
        alpha: float | None,
    ) -> None:
        self.level: Level = read_selection_level(confidence, alpha, run.k)
        self.run, self.delta, self.n0 = run, delta, n0
        self.h = rinott_constant(run.k, self.n0, self.level, crn)
        self.sds: Floats = np.zeros(run.k)
        self.distances: Floats = np.full(run.k, self.delta)
        self.beaten = np.zeros(run.k, dtype=bool)

    def in_two_stages(self, adjusted: bool) -> Rule:
        yield from self._first_stage()
        yield from self.run.take(self._shortfalls(self.run.leader(self.run.alive), adjusted))
        return self._select("Adjusted ETSS" if adjusted else "ETSS", sequential=False)

    def in_rounds(self, compare: bool, half_step: bool) -> Rule:
        parts = 2 if half_step else 1
        yield from self._first_stage()
        yield from self.run.follow(lambda: -(-self._round(compare) // parts))
        return self._select("SAMC" if compare else "SARS", sequential=True)

    def _first_stage(self) -> Rounds:
        yield from self.run.begin(self.n0)
        self.sds = self.run.sds()

    def _round(self, compare: bool) -> int:
        """Take Chen and Kelton's steps 2 to 5, and return the size of step 6."""
        run = self.run
        if len(run.alive) == 1:
            return 0
        self.sds, leader = run.sds(), run.leader(run.alive)
        shortfalls = self._shortfalls(leader, adjusted=True)
        run.eliminate((shortfalls == 0) & (run.alive != leader))
        if compare:
            self._compare(int(run.sizes[leader]))
        return int(shortfalls[shortfalls > 0].min()) if shortfalls.any() else 0

    def _shortfalls(self, leader: int, adjusted: bool) -> Integers:
        """Update the distances of the systems alive, and return what each lacks of its size."""
        alive, scores, r = self.run.alive, self.run.scores(), int(self.run.sizes[leader])
        mark = scores[leader]
        if adjusted:
            t = t_point(r - 1, 1, self.level)
            mark -= t * self.sds[leader] / math.sqrt(r)
        self.distances[alive] = np.maximum(self.delta, mark - scores[alive])
        return np.maximum(total_sizes(self.h, self.sds[alive], self.distances[alive]) - r, 0)

    def _compare(self, r: int) -> None:
        run = self.run
        scores, stderrs = run.scores()[run.alive], self.sds[run.alive] / math.sqrt(r)
        t = bonferroni(run.k - 1, r - 1, sides=1, **keyword(self.level))
        out = (scores - scores[:, None] > t * np.hypot.outer(stderrs, stderrs)).any(axis=1)
        self.beaten[run.alive[out]] = True
        run.eliminate(out)

    def _select(self, name: str, sequential: bool) -> Selection:
        run, among = self.run, np.flatnonzero(~self.beaten)
        chosen = run.select(
            name, self.level, self.h, sequential=sequential, among=among, caveat=_CAVEAT
        )
        reached = distances_reached(run, self.h, self.sds, self.distances)
        mcb = comparisons_with_best(chosen, run, np.maximum.outer(reached, reached))
        return replace(chosen, mcb=mcb, mcc=distances_to_best(mcb, run))
