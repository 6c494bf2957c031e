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
_HALF_STEP = switch("half_step", "Take only half as many observations in each round.")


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

    The sample sizes are

        N_i = max(n0, ceil((h S_i / d_i)²)),

    where d_i is the first-stage distance of system i from the leader, or `delta` if that is larger.
    If the best system has an unlucky first stage, it gets few observations. In the least favourable
    case of ten systems, P* = 0.9 gives a true probability of about 0.68.

    The intervals have whiskers max(d_i, d_j).

    Parameters
    ----------
    simulate : callable or Replications
        ``simulate(i, n)`` returns n further observations of system i.
    k : int or list
        The number of systems, or their labels.
    delta : float
        The smallest difference of means worth detecting.
    n0 : int
        The first-stage sample size, at least 2.
    best : {"max", "min"}
        Whether the largest mean is the best, or the smallest.
    crn : bool
        Whether the systems share random numbers. This changes h, as in `rinott`.
    batch : int
        The number of observations to average into one, to bring them nearer to normal.
    confidence, alpha : float, optional
        The probability of correct selection P* (0.95 by default), or α = 1 - P*.
    max_observations : int, optional
        A cap on the total number of observations. A run that it cuts short is not guaranteed.
    rng : seed or Generator, optional
        Breaks ties.
    executor : concurrent.futures.Executor, optional
        Runs each round of `Replications` in parallel.
    observations : mapping, optional
        Earlier observations to use first, from the ``observations`` of a `Selection` or an error.
    journal : path, optional
        A CSV file that records each observation as it arrives. Repeat the call to resume from it.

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

    The limit is the leader's first-stage mean, moved towards the others by

        t S / sqrt(n0),

    where t is the P* quantile of Student's t on n0 - 1 degrees of freedom. That allows for sampling
    error in the leader's mean but not in the others, so there is still no guarantee. In the least
    favourable case of ten systems, P* = 0.9 gives a true probability of about 0.87.

    Parameters
    ----------
    simulate : callable or Replications
        ``simulate(i, n)`` returns n further observations of system i.
    k : int or list
        The number of systems, or their labels.
    delta : float
        The smallest difference of means worth detecting.
    n0 : int
        The first-stage sample size, at least 2.
    best : {"max", "min"}
        Whether the largest mean is the best, or the smallest.
    crn : bool
        Whether the systems share random numbers. This changes h, as in `rinott`.
    batch : int
        The number of observations to average into one, to bring them nearer to normal.
    confidence, alpha : float, optional
        The probability of correct selection P* (0.95 by default), or α = 1 - P*.
    max_observations : int, optional
        A cap on the total number of observations. A run that it cuts short is not guaranteed.
    rng : seed or Generator, optional
        Breaks ties.
    executor : concurrent.futures.Executor, optional
        Runs each round of `Replications` in parallel.
    observations : mapping, optional
        Earlier observations to use first, from the ``observations`` of a `Selection` or an error.
    journal : path, optional
        A CSV file that records each observation as it arrives. Repeat the call to resume from it.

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

    Each round estimates the distances d_i and the standard deviations S_i again. A system other
    than the leader stops once its sample size reaches

        N_i = (h S_i / d_i)².

    Each of the rest then gets as many observations as the one that is closest to its N_i still
    needs. When one system is left, the best mean of all is selected. h was not derived for sizes
    that depend on the means, so there is no guarantee, although simulations reach P*.

    Parameters
    ----------
    simulate : callable or Replications
        ``simulate(i, n)`` returns n further observations of system i.
    k : int or list
        The number of systems, or their labels.
    delta : float
        The smallest difference of means worth detecting.
    n0 : int
        The first-stage sample size, at least 2.
    best : {"max", "min"}
        Whether the largest mean is the best, or the smallest.
    half_step : bool
        Whether each round takes only half as many observations, rounded up. Chen and Kelton's text
        has the whole step, but the sizes in their Table 3 are those of the half step.
    crn : bool
        Whether the systems share random numbers. This changes h, as in `rinott`.
    batch : int
        The number of observations to average into one, to bring them nearer to normal.
    confidence, alpha : float, optional
        The probability of correct selection P* (0.95 by default), or α = 1 - P*.
    max_observations : int, optional
        A cap on the total number of observations. A run that it cuts short is not guaranteed.
    rng : seed or Generator, optional
        Breaks ties.
    executor : concurrent.futures.Executor, optional
        Runs each round of `Replications` in parallel.
    observations : mapping, optional
        Earlier observations to use first, from the ``observations`` of a `Selection` or an error.
    journal : path, optional
        A CSV file that records each observation as it arrives. Repeat the call to resume from it.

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

    A system with r observations is eliminated once it trails another by more than

        t sqrt((S_i² + S_j²) / r),

    where t is Student's point at confidence 1 - α/(k - 1) on r - 1 degrees of freedom. These tests
    are repeated without adjustment, so there is no guarantee. In the intervals, an eliminated
    system has the distance d_i = h S_i / sqrt(r).

    Parameters
    ----------
    simulate : callable or Replications
        ``simulate(i, n)`` returns n further observations of system i.
    k : int or list
        The number of systems, or their labels.
    delta : float
        The smallest difference of means worth detecting.
    n0 : int
        The first-stage sample size, at least 2.
    best : {"max", "min"}
        Whether the largest mean is the best, or the smallest.
    half_step : bool
        Whether each round takes only half as many observations, as in `sars`.
    crn : bool
        Whether the systems share random numbers. This changes h, as in `rinott`.
    batch : int
        The number of observations to average into one, to bring them nearer to normal.
    confidence, alpha : float, optional
        The probability of correct selection P* (0.95 by default), or α = 1 - P*.
    max_observations : int, optional
        A cap on the total number of observations. A run that it cuts short is not guaranteed.
    rng : seed or Generator, optional
        Breaks ties.
    executor : concurrent.futures.Executor, optional
        Runs each round of `Replications` in parallel.
    observations : mapping, optional
        Earlier observations to use first, from the ``observations`` of a `Selection` or an error.
    journal : path, optional
        A CSV file that records each observation as it arrives. Repeat the call to resume from it.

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
