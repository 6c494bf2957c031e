"""The one loop that answers a rule's requests, from what is known and then from the simulation."""

from __future__ import annotations

import contextlib
import functools
import inspect
import reprlib
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any, NamedTuple, ParamSpec, TypeAlias

from ..._core.errors import DomainError
from ..._core.parameters import Parameter
from ..._core.progress import progress_line
from .._declare import Takes, declare
from .._report.selection import Selection
from .journal import Journal
from .naming import names_of
from .parallel import Parallel
from .replications import Replications
from .run import Rule, Run
from .samplers import PlainCalls, Serial

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Simulate: TypeAlias = "Callable[[Any, int], ArrayLike]"

TAKES_DRAWS = (
    "this procedure takes draw(n), and works with neither Replications nor Experiment. "
    "most_frequent_winner runs the same rule on observations of each system"
)
_DRIVEN = ("executor", "observations", "journal")
_Arguments = ParamSpec("_Arguments")


class Plan(NamedTuple):
    """A rule that has not started, and the run that it reads. `calls` calls a plain simulation."""

    run: Run
    rule: Rule
    calls: type[PlainCalls] = PlainCalls


class Postponed:
    """Stands in for the simulation when an `Experiment` is given a wrapper around a selection.

    The selection that receives it leaves its plan and its arguments here, and does not run.
    """

    plan: Plan | None = None
    arguments: Mapping[str, Any]


def selection(
    *options: Parameter, takes: Takes = Takes.SYSTEMS
) -> Callable[[Callable[_Arguments, Plan]], Callable[_Arguments, Selection]]:
    """Declare a selection, with those of its options that are not in `SHARED`.

    The decorated function returns a `Plan`. The public one follows that plan, on the simulation,
    the executor, the observations and the journal that it is given.
    """

    def decorate(plan: Callable[_Arguments, Plan]) -> Callable[_Arguments, Selection]:
        signature = inspect.signature(plan)

        @functools.wraps(plan)
        def follow(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> Any:
            planned = plan(*arguments, **keywords)
            simulate = arguments[0] if arguments else keywords[next(iter(signature.parameters))]
            if isinstance(simulate, Postponed):
                simulate.plan, simulate.arguments = planned, keywords
                return None
            return drive(planned, simulate, **{name: keywords.get(name) for name in _DRIVEN})

        follow.__annotations__ = plan.__annotations__ | {"return": "Selection"}
        vars(follow)["__signature__"] = signature.replace(return_annotation="Selection")
        return declare(follow, takes, options, plan=plan)

    return decorate


def drive(plan: Plan, simulate: Any, executor: Any, observations: Any, journal: Any) -> Selection:
    """Follow a rule to its end. Whatever stops it carries the observations so far."""
    run, rule, calls = plan
    _check(simulate, executor, calls)
    source = simulate if isinstance(simulate, Replications) else None
    seed, crn = (source.seed, source.crn) if source else (None, False)
    run.set_source(seed, crn)
    run.store.load(observations)
    with keeping_observations(run), contextlib.ExitStack() as stack:
        names = None
        if journal is not None:
            file = Journal(journal)
            stack.enter_context(file.opened())
            names = file.attach(run.store, seed, crn, adopt=False).systems
            run.store.journal = file
        stack.enter_context(progress_line("", lambda: _state(run)))
        sampler: PlainCalls | Serial
        if source is None:
            sampler = calls(run, simulate)
        elif executor is None:
            sampler = Serial(run, source, names or names_of(run.labels))
        else:
            sampler = Parallel(run, source, names or names_of(run.labels), executor)
        while not isinstance(step := advance(rule), Selection):
            sampler.fill(run.store.missing(step))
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
        vars(error)["observations"] = run.store.by_label()
        raise


def _check(simulate: object, executor: object, calls: type[PlainCalls]) -> None:
    if calls is not PlainCalls and isinstance(simulate, Replications):
        raise DomainError(TAKES_DRAWS)
    if not callable(simulate):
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


def _state(run: Run) -> str:
    return (
        f"round {run.rounds:,}: {len(run.alive):,} survivors of {run.k:,}, "
        f"{run.store.total:,} observations"
    )
