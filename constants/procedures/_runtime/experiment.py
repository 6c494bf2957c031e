"""Ask and tell: a selection whose observations come from outside."""

from __future__ import annotations

import inspect
import reprlib
import threading
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._core.errors import DomainError
from ..._core.parameters import Parameter, flag
from ..._core.types import Floats
from .._arguments import MAX_OBSERVATIONS, as_floats
from .._declare import declaration_of
from .._hints import CallError, hint_for
from .._report.selection import Selection
from .driver import TAKES_DRAWS, Plan, Postponed, advance, keeping_observations
from .errors import SimulationError
from .journal import Journal
from .replications import read_seed
from .run import Systems
from .samplers import PlainCalls
from .store import Round, Stretch, packed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_START = Parameter("start", "", 0, whole=True, limit=MAX_OBSERVATIONS)


class Request(NamedTuple):
    """A request for `count` replications of `system`, from number `start`. Numbers begin at 0.

    See Also
    --------
    Experiment : Makes the requests.
    """

    system: Hashable
    start: int
    count: int  # type: ignore[assignment]  # it hides tuple.count


class Experiment:
    """A selection that you run by hand: `ask` what to observe, and `tell` it the results.

    It never calls a simulator. The requests and the result depend only on each system's
    observations, and not on the order in which you report the systems. To resume in another
    process, pass the same `journal`, or the `observations` so far.

    Parameters
    ----------
    procedure : function
        Any procedure that takes `simulate`, such as `kim_nelson`.
    systems : int or list
        The number of systems, or their labels.
    seed : int, optional
        The seed of your simulator. It breaks ties as that of `Replications` does, and a journal
        from another seed is refused. By default it is the journal's, if any.
    crn : bool, optional
        Whether the systems share random numbers. By default it is the journal's, or else False. If
        you give it and the procedure has a `crn` option, it is passed on and changes the
        procedure's constant. A journal records no options, so give it again when you resume.
    **options
        The procedure's keywords, `observations` and `journal` among them.

    See Also
    --------
    Replications : For a model that Python calls.

    Examples
    --------
    >>> experiment = Experiment(rinott, ["a", "b"], delta=2, n0=5, best="max")
    >>> experiment.ask()
    [Request(system='a', start=0, count=5), Request(system='b', start=0, count=5)]
    >>> experiment.tell("b", [3, 4, 5, 4, 4])
    >>> experiment.tell("a", [5, 7, 4, 8, 6])
    >>> experiment.ask()
    [Request(system='a', start=5, count=2)]
    >>> experiment.tell("a", [6, 7])
    >>> experiment.ask(), experiment.result.best
    ([], 'a')
    """

    def __init__(
        self,
        procedure: Callable[..., Selection],
        systems: Systems,
        *,
        seed: int | None = None,
        crn: bool | None = None,
        **options: Any,
    ) -> None:
        seed = None if seed is None else read_seed(seed)
        crn = None if crn is None else flag("crn", crn)
        plan, given = _planned(procedure, systems, crn, options)
        self._run, self._rule, self._store = plan.run, plan.rule, plan.run.store
        self._places = {label: i for i, label in enumerate(self._run.labels)}
        self._store.load(given.get("observations"))
        self._journal = None if given.get("journal") is None else Journal(given["journal"])
        if self._journal:
            with self._journal.opened():
                header = self._journal.attach(self._store, seed, crn, adopt=True)
            seed, crn = header.seed, header.crn
        self._lock = threading.RLock()
        self._run.set_source(seed, bool(crn))
        self._round: Round = ([], [])
        self._ends: dict[int, int] = {}
        self._result: Selection | None = None
        self._stopped: BaseException | None = None
        self._catch_up()

    def ask(self) -> list[Request]:
        """Return the requests that are still open in this round, or none once it has selected.

        A system has at most one request, so it is always clear which one `tell` answers. If a
        system's observations have several gaps, they are requested one at a time.
        """
        with self._lock:
            self._catch_up()
            spans = self._store.missing(self._round)
        requests: dict[int, Request] = {}
        for i, start, n in spans:
            requests.setdefault(i, Request(self._run.labels[i], start, n))
        return list(requests.values())

    def tell(self, system: Hashable, values: ArrayLike, *, start: int | None = None) -> None:
        """Enter observations of a system: all that were asked for, or the next few.

        A call that fails changes nothing, so it may be made again.

        Parameters
        ----------
        system : label
            The system that was observed.
        values : number or list
            The observations in the order of their replications. Do not give them in the order that
            they finished, since quick replications are seldom typical ones.
        start : int, optional
            The number of the first value's replication. If you give it, values may be reported in
            any order, more than once, or before they are requested.
        """
        i, numbers = self._read(system, values)
        with self._lock:
            if self._result is not None or self._stopped:
                raise DomainError("the experiment has ended, and takes no more observations")
            if start is None:
                new = [(self._next_place(i, len(numbers)), packed(numbers))]
            else:
                new = self._store.unknown(i, numbers, "values", int(_START.scalar(start)))
            self._record(i, new)
            for first, stretch in new:
                self._store.put(i, first, stretch)

    @property
    def result(self) -> Selection | None:
        """The selection, or None while more observations are needed."""
        with self._lock:
            self._catch_up()
        return self._result

    @property
    def observations(self) -> dict[Hashable, Floats]:
        """A copy of all the observations so far, by label, with NaN in any gap."""
        with self._lock:
            return {label: np.array(self._store.kept[i]) for label, i in self._places.items()}

    def _next_place(self, i: int, count: int) -> int:
        """Return the replication at which so many values answer the request for system i."""
        spans = self._store.missing(([i], [self._ends.get(i, 0)]))
        _, first, asked = spans[0] if spans else (i, 0, 0)
        if count > asked:
            raise DomainError(
                f"this round asks for {asked} observation(s) of system {self._run.labels[i]!r}; "
                f"got {count}. Call ask() again, or give start= to report observations before "
                "they are requested"
            )
        return first

    def _record(self, i: int, new: list[Stretch]) -> None:
        """Write all of these to the journal, or none."""
        if self._journal is None:
            return
        try:
            with self._journal.reopened():
                for first, stretch in new:
                    self._journal.write(i, first, stretch)
        except SimulationError as error:
            error.observations = self.observations
            raise

    def _catch_up(self) -> None:
        """Pass every round that lacks nothing."""
        if self._stopped:
            message = f"the experiment was stopped by {self._stopped!r}. Start another with its"
            raise SimulationError(f"{message} .observations", observations=self.observations)
        while self._result is None and not self._store.missing(self._round):
            try:
                with keeping_observations(self._run):
                    step = advance(self._rule)
            except BaseException as error:
                self._stopped = error
                raise
            if isinstance(step, Selection):
                self._result = step
            else:
                self._round, self._ends = step, dict(zip(*step, strict=True))

    def _read(self, system: Hashable, values: Any) -> tuple[int, Floats]:
        try:
            i = self._places[system]
        except (KeyError, TypeError):
            known = reprlib.repr(self._run.labels)
            raise DomainError(f"system must be one of {known}; got {system!r}") from None
        numbers = as_floats(list(values) if hasattr(values, "__next__") else values)
        if numbers is None or numbers.ndim > 1:
            raise DomainError(f"values must be a flat list of numbers; got {reprlib.repr(values)}")
        if fault := self._store.fault(numbers):
            raise DomainError(f"values of system {system!r} must be {fault}")
        return i, numbers.ravel()


def _planned(
    procedure: Any, systems: Systems, crn: bool | None, options: dict[str, Any]
) -> tuple[Plan, Mapping[str, Any]]:
    """Return the procedure's plan, and the keywords with which it was made."""
    if "executor" in options:
        raise DomainError("an Experiment takes no executor: you run its requests yourself")
    declaration = declaration_of(procedure)
    parameters = inspect.signature(procedure).parameters if callable(procedure) else {}
    if crn is not None and "crn" in parameters:
        options = {**options, "crn": crn}
    plan = None
    if parameters and (declaration.plan if declaration else "samples" not in parameters):
        try:
            inspect.signature(procedure).bind(None, systems, **options)
        except TypeError as error:
            name = getattr(procedure, "__name__", "the procedure")
            problem = hint_for(parameters, 2, options) or error
            raise CallError(f"the options do not suit {name}: {problem}") from None
        if declaration and declaration.plan:
            plan = declaration.plan(None, systems, **declaration.checked(options))
        else:
            plan, options = _through_wrapper(procedure, systems, options)
    if plan is None:
        raise DomainError(
            "procedure must be one that takes simulate, such as procedures.kim_nelson; "
            f"got {reprlib.repr(procedure)}"
        )
    if plan.calls is not PlainCalls:
        raise DomainError(TAKES_DRAWS)
    return plan, options


def _through_wrapper(wrapper: Any, systems: Systems, options: Any) -> tuple[Plan | None, Any]:
    """Return the plan of the selection that a user's function, or a partial one, calls."""
    postponed = Postponed()
    try:
        wrapper(postponed, systems, **options)
    except Exception:
        if postponed.plan is None:  # otherwise, the wrapper only lacks the result
            raise
    return postponed.plan, postponed.plan and postponed.arguments
