"""Bechhofer and Goldsman's (1986) truncation number n0, and what the procedure achieves with it."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from ..._core.errors import ConvergenceError, LimitError
from ..._core.types import Progress, Size
from .multinomial import MAX_THETA
from .size_search import NEGLIGIBLE_CHANCE, require_at_most
from .truncation_chain import Chain, StoppingRule
from .truncation_cost import COARSEST_CUT, Cost, chain_cost, gigabytes, likely_n0

# The cost model is fitted this far.
MAX_K = 50
# What a caller can be expected to wait for, and a laptop to hold.
BUDGET = Cost(seconds=120, gigabytes=3)

# The margins are good to ten digits. A closer call goes to rational arithmetic.
_ROUNDING = 1e-10  # of the surplus and the deficit, each relative to itself
_MAX_DROPPED = 1e-6  # reached only where gaps outgrow their 63-bit keys
# Dropped weight goes about as the cut, so each attempt, at a hundredth of it, gains two digits.
# After five the doubt is far below _ROUNDING, unless gaps have outgrown their keys.
_ATTEMPTS = 5
_SIMULATE = 'multinomial_n0 with method="simulate" gives a conservative n0'


def work(k: int, theta: Fraction, confidence: Fraction) -> float:
    """Return roughly the processor-seconds that `smallest_n0` takes."""
    return chain_cost(StoppingRule(k, theta, confidence), likely_n0(k, theta, confidence)).seconds


def affordable(k: int, theta: Fraction, confidence: Fraction) -> bool:
    """Say whether `smallest_n0` is within the budget, of memory as well as of time."""
    rule = StoppingRule(k, theta, confidence)
    return k <= MAX_K and _within_budget(chain_cost(rule, likely_n0(k, theta, confidence)))


def smallest_n0(
    k: int,
    theta: Fraction,
    confidence: Fraction,
    progress: Progress | None = None,
    limited: bool = True,
) -> Size:
    """Return the smallest truncation number whose P(correct selection) reaches `confidence`.

    One pass bounds P(CS) for every n0 in turn. If the weight dropped on the way leaves the answer
    in doubt, the pass is repeated with a finer cut. `limited=False` lifts the budget.
    """
    rule = _checked_rule(k, theta, confidence)
    rule.require_finite_n0()
    horizon = likely_n0(k, theta, confidence)
    cut = _cut(rule, horizon, limited)
    for attempt in range(_ATTEMPTS):
        size = _first_crossing(Chain(rule, cut / 100**attempt), horizon, limited, progress)
        if size:
            if progress:
                progress(1.0)
            return size
    raise ConvergenceError(
        f"the bounds on P(CS) for {rule} are too wide to determine n0; {_SIMULATE}"
    )


def pcs(
    k: int, n0: int, theta: Fraction, confidence: Fraction, progress: Progress | None = None
) -> float:
    """Return P(correct selection) in the least favourable configuration, from below."""
    *_, chain = _truncated(_checked_rule(k, theta, confidence), n0, False, progress)
    return float(confidence + Fraction(chain.surplus - chain.deficit() - chain.dropped_deficit))


def expected_observations(
    k: int,
    n0: int,
    theta: Fraction,
    confidence: Fraction,
    equal_cells: bool,
    progress: Progress | None = None,
) -> float:
    """Return E[N] with curtailment, in the least favourable configuration or with equal cells.

    A lead that curtails sampling once does so ever after, so P(N > m) can be read off the
    uncurtailed chain: it is the chance of being live with a lead below n0 - m.
    """
    steps = _truncated(_checked_rule(k, theta, confidence), n0, equal_cells, progress)
    return sum(chain.still_sampling(lead=n0 - chain.observations) for chain in steps)


def _first_crossing(
    chain: Chain, horizon: float, limited: bool, progress: Progress | None
) -> Size | None:
    """Return the first n0 that reaches P*, or None if the dropped weight leaves it in doubt."""
    rule = chain.rule
    while True:
        _observe(chain, horizon, limited, progress)
        deficit = chain.deficit()
        excess, rounding = chain.surplus - deficit, _ROUNDING * (chain.surplus + deficit)
        if excess + chain.dropped_surplus < -rounding:
            continue
        if excess - chain.dropped_deficit >= rounding:
            achieved = rule.confidence + Fraction(excess - chain.dropped_deficit)
            return Size(chain.observations, float(achieved))
        if chain.dropped_surplus + chain.dropped_deficit > rounding:
            return None
        # A tie too large to settle counts as falling short, which keeps the guarantee.
        exact = rule.exact_excess(chain.observations)
        if exact is not None and exact >= 0:
            return Size(chain.observations, float(rule.confidence + exact))


def _truncated(
    rule: StoppingRule, n0: int, equal_cells: bool, progress: Progress | None
) -> Iterator[Chain]:
    """Yield the chain after 0, 1, ..., n0 observations, or until sampling has surely stopped."""
    # Sampling has surely stopped after some 8 to 15 times the likely n0, so a huge n0 costs no
    # more. The horizon sets only the cost, the cut and the progress, not where the chain ends.
    horizon = min(n0, 20 * likely_n0(rule.k, rule.theta, rule.confidence))
    chain = Chain(rule, _cut(rule, horizon, limited=True), equal_cells)
    yield chain
    while chain.observations < n0:
        _observe(chain, horizon, True, progress)
        yield chain
        # The test is a pass over all the states, so it is made only now and then.
        if chain.observations % 32 == 0 and chain.still_sampling() < NEGLIGIBLE_CHANCE:
            break
    if chain.dropped_surplus + chain.dropped_deficit > _MAX_DROPPED:
        raise ConvergenceError(f"{rule} reaches more states than can be enumerated")
    if progress:
        progress(1.0)


def _observe(chain: Chain, horizon: float, limited: bool, progress: Progress | None) -> None:
    try:
        chain.observe()
        # The estimate that admitted the chain is rough, and the memory must stay bounded anyway.
        # The extra quarter spares a chain that was admitted just inside the budget.
        full = limited and gigabytes(chain.rule.k, chain.states) > 1.25 * BUDGET.gigabytes
    except MemoryError:
        full = True
    if full:
        raise LimitError(
            f"enumerating {chain.rule} ran out of memory at {chain.states:,} states; {_SIMULATE}"
        )
    if progress:
        # Time grows about as the square of the observations, and the horizon is only a guess.
        progress(min((chain.observations / horizon) ** 2, 0.99))


def _checked_rule(k: int, theta: Fraction, confidence: Fraction) -> StoppingRule:
    require_at_most("theta", theta, MAX_THETA, "multinomial selection")
    if k > MAX_K:
        raise LimitError(
            f"k = {k} is too large: exact enumeration takes k up to {MAX_K}; {_SIMULATE}"
        )
    return StoppingRule(k, theta, confidence)


def _cut(rule: StoppingRule, horizon: float, limited: bool) -> float:
    """Return the cut for a chain, finer where that is cheap, or refuse one past the budget."""
    cost = chain_cost(rule, horizon)
    if limited and not _within_budget(cost):
        memory = f" and {cost.gigabytes:.2g} GB" if cost.gigabytes >= 0.1 else ""
        raise LimitError(
            f"exact enumeration for {rule} would take about {cost.seconds:.2g} seconds"
            f"{memory}, and the budget is {BUDGET.seconds} seconds and {BUDGET.gigabytes} GB; a "
            f"larger theta, a lower confidence or fewer cells would fit, and {_SIMULATE}"
        )
    # A finer cut spares a second pass and adds few states: up to a third more from 1e-13 to 1e-22
    # in small chains. So the cut runs from 1e-22 at 0.01 seconds to the coarsest at 10, along a
    # tuned cube. Dropped weight is counted in the bounds, so no cut can give a wrong n0.
    return min(1e-16 * max(cost.seconds, 0.01) ** 3, COARSEST_CUT)


def _within_budget(cost: Cost) -> bool:
    return cost.seconds <= BUDGET.seconds and cost.gigabytes <= BUDGET.gigabytes
