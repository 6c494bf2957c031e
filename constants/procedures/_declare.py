"""What each procedure takes. Commands, `Experiment`, `for_each` and the manual read this."""

from __future__ import annotations

import enum
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, ParamSpec, TypeVar

from .._core.parameters import Parameter
from .._core.progress import progress_line
from ._hints import CallError, hint_for
from ._options import SHARED, Option

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# These say where the data are, or come from. All other arguments are options.
_SOURCES = frozenset({"group", "value", "block", "labels", "controls"})
_SOURCES |= {"k", "executor", "observations", "journal"}


class Takes(enum.Enum):
    """A procedure's kind of input."""

    GROUPS = "samples of several groups, or their summary"
    PAIRS = "samples whose observations are paired"
    ONE_GROUP = "one sample"
    ESTIMATES = "an estimate for each group"
    CONTROLS = "values, and controls that were observed with them"
    SYSTEMS = "a simulation of each system"
    DRAWS = "a simulation of trials, each with one winner"


class Declaration(NamedTuple):
    """A public procedure, its kind of input and its options.

    A comparison `uses_order` if its result depends on the order of the groups. Its `in_bulk` takes
    the statistics of many families and the options, and says which families it can take at once.
    A selection has a `plan`, which takes its arguments and sets up its rule without sampling.
    """

    function: Callable[..., Any]
    takes: Takes
    options: Mapping[str, Parameter]
    parameters: Mapping[str, inspect.Parameter]
    uses_order: bool = False
    in_bulk: Callable[[Any, Mapping[str, Any]], Any] | None = None
    plan: Callable[..., Any] | None = None

    @property
    def command(self) -> str:
        """The command under which the command line offers it."""
        return "compare" if self.plan is None else "select"

    def checked(self, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """Return a call's keywords, with each word, switch and number checked by its option."""
        checked = dict(keywords)
        for name, given in keywords.items():
            option = self.options.get(name)
            if option is None or isinstance(option, Option):
                continue
            if given is not None or self.parameters[name].default is not None:
                checked[name] = option.scalar(given) if option.broadcasts else option.check(given)
        return checked


def declaration_of(thing: Any) -> Declaration | None:
    """Return the declaration of a procedure, or None for anything else, a wrapper of one too."""
    declaration = getattr(thing, "_declaration", None)
    return declaration if declaration and declaration.function is thing else None


def comparison(
    *options: Parameter,
    takes: Takes = Takes.GROUPS,
    uses_order: bool = False,
    in_bulk: Callable[[Any, Mapping[str, Any]], Any] | None = None,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Declare a comparison, with those of its options that are not in `SHARED`."""
    return lambda body: declare(body, takes, options, uses_order=uses_order, in_bulk=in_bulk)


def declare(
    body: Callable[_Arguments, _Result], takes: Takes, own: tuple[Parameter, ...], **more: Any
) -> Callable[_Arguments, _Result]:
    """Return the public function for a body, with its declaration."""
    parameters = inspect.signature(body).parameters
    known = SHARED | {option.name: option for option in own}
    options = {name: known[name] for name in list(parameters)[1:] if name not in _SOURCES}

    @functools.wraps(body)
    def checking(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return body(*arguments, **declaration.checked(keywords))

    function = with_hints(checking)
    declaration = Declaration(function, takes, options, parameters, **more)
    vars(function)["_declaration"] = declaration
    return function


def with_hints(body: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let a function answer a call that does not fit it with the call that would.

    It also holds one progress line open, so that many short solves show as one long piece of work.
    """

    @functools.wraps(body)
    def function(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            with progress_line(body.__name__):
                return body(*arguments, **keywords)
        except TypeError:
            if not (hint := hint_for(inspect.signature(body).parameters, len(arguments), keywords)):
                raise
        raise CallError(f"{body.__name__}() {hint}")

    return function
