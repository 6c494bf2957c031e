"""The one loop that answers a rule's requests, from what is known and then from the simulation."""

from __future__ import annotations

import contextlib
import reprlib
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, TypeAlias

from ..._core.errors import DomainError
from ..._core.progress import progress_line
from .book import Observations
from .journal import Journal, Path
from .naming import names_of
from .parallel import Parallel
from .replications import Replications
from .run import Rule, Run
from .samplers import Calls, Sampler, Serial
from .selection import Selection

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Simulate: TypeAlias = "Callable[[Any, int], ArrayLike]"

# Seconds before progress shows, so that a short run stays silent, and between its updates.
_PATIENCE, _REFRESH = 1.0, 0.2


class Handover(Exception):
    """Passed by an `Experiment` as `simulate`, and raised back to it with the rule unstarted."""

    run: Run
    rule: Rule
    observations: Observations
    journal: Path


def drive(
    run: Run,
    rule: Rule,
    simulate: Callable[..., Any],
    executor: Executor | None,
    observations: Observations,
    journal: Path,
    calls: type[Calls] = Calls,
) -> Selection:
    """Follow a rule to its end. Whatever stops it carries the observations so far."""
    _check(simulate, executor, calls)
    if isinstance(simulate, Handover):
        vars(simulate).update(run=run, rule=rule, observations=observations, journal=journal)
        raise simulate
    source = simulate if isinstance(simulate, Replications) else None
    seed, crn = (source.seed, source.crn) if source else (None, False)
    run.set_source(seed, crn)
    run.book.load(observations)
    with keeping_observations(run), contextlib.ExitStack() as stack:
        names = None
        if journal is not None:
            file = Journal(journal)
            stack.enter_context(file.opened())
            names = file.attach(run.book, seed, crn, adopt=False).systems
            run.book.journal = file
        tick = stack.enter_context(_progress(run))
        sampler: Sampler
        if source is None:
            sampler = calls(run, tick, simulate)
        elif executor is None:
            sampler = Serial(run, tick, source, names or names_of(run.labels))
        else:
            sampler = Parallel(run, tick, source, names or names_of(run.labels), executor)
        decide = _shown if _is_terminal() else lambda rule, run: advance(rule)
        while not isinstance(step := decide(rule, run), Selection):
            sampler.fill(run.book.missing(step))
        return step


def advance(rule: Rule) -> Any:
    """Return the rule's next round, or its selection."""
    try:
        return next(rule)
    except StopIteration as end:
        return end.value


@contextlib.contextmanager
def keeping_observations(run: Run) -> Iterator[None]:
    """Give any exception that passes, Ctrl-C among them, an attribute ``observations``."""
    try:
        yield
    except BaseException as error:
        vars(error)["observations"] = run.book.paid()
        raise


def _check(simulate: object, executor: object, calls: type[Calls]) -> None:
    if calls is not Calls and isinstance(simulate, Handover | Replications):
        raise DomainError(
            "this procedure takes draw(n), and works with neither Replications nor Experiment. "
            "most_frequent_winner runs the same rule on observations of each system"
        )
    if not callable(simulate) and not isinstance(simulate, Handover):
        raise DomainError(f"the simulation must be a callable; got {reprlib.repr(simulate)}")
    if executor is None:
        return
    if not isinstance(simulate, Replications):
        raise DomainError(
            "executor needs Replications(model, seed=...) as the simulation: the values of a "
            "plain simulate(i, n) depend on the order of its calls"
        )
    if not isinstance(executor, Executor):
        hint = ". Pass client.get_executor()" if hasattr(executor, "get_executor") else ""
        raise DomainError(
            f"executor must be a concurrent.futures.Executor; got {reprlib.repr(executor)}{hint}"
        )


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _state(run: Run) -> str:
    return (
        f"round {run.rounds:,}: {len(run.alive):,} survivors of {run.k:,}, "
        f"{run.book.total:,} observations"
    )


def _shown(rule: Rule, run: Run) -> Any:
    """Advance with a line of progress: to screen many close systems takes long by itself."""
    with progress_line(_state(run)):
        return advance(rule)


@contextlib.contextmanager
def _progress(run: Run) -> Iterator[Callable[[], None]]:
    """Yield a function that keeps one line on a terminal up to date."""
    if not _is_terminal():
        yield lambda: None
        return
    terminal, due, width = sys.stderr, time.monotonic() + _PATIENCE, 0

    def tick() -> None:
        nonlocal due, width
        if time.monotonic() >= due:
            line = _state(run)
            due, width = time.monotonic() + _REFRESH, max(width, len(line))
            print(line.ljust(width), end="\r", file=terminal, flush=True)

    try:
        yield tick
    finally:
        if width:
            print(" " * width, end="\r", file=terminal, flush=True)
