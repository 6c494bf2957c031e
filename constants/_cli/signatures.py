"""Flags for a procedure, derived from its signature and its docstring."""

from __future__ import annotations

import ast
import contextlib
import csv
import inspect
import re
import typing
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import click

from .. import procedures
from .._core.errors import ConstantsError, DomainError
from .._core.parameters import ALPHA, CONFIDENCE
from . import parsing
from .files.labels import find
from .options import flags, hyphenated

Procedure = Callable[..., Any]

_ENTRY = re.compile(r"^(\w[\w, ]*?) : .*\n((?: {4}.*\n?)*)", re.MULTILINE)
_KEYWORD = re.compile(r'\b(?:pass |write )?([a-z]\w*)=("[\w-]+"|True|[\d.]*\d|(?=[\s,;.)]|$))')
_COMMON = {
    "confidence": f"{CONFIDENCE.meaning}  [default: 0.95]",
    "alpha": ALPHA.meaning,
    "best": "Whether the largest value is the best, or the smallest.",
    "nan_policy": "Refuse missing values, or leave them out.",
    "rng": "The seed that breaks ties.  [default: the journal's, or 0]",
}
# The types that have a way of their own to be typed, with its name in the help.
_METAVARS = {
    "Weights": "NAME:W,W,...",
    "PerGroup": "X,X,...",
    "ArrayLike": "ROW;ROW",
    "Iterable[Hashable]": "LABEL,...",
    "Sequence[Hashable]": "LABEL,...",
    "Hashable": "LABEL",
    "tuple[float, float]": "LOW,HIGH",
    "Seed": "SEED",
    "float": "NUMBER",
    "int": "NUMBER",
}


def public_procedures(accepts: Callable[[inspect.Signature], bool]) -> dict[str, Procedure]:
    """Return the public functions whose signatures suit a command."""
    things = {name: getattr(procedures, name) for name in sorted(procedures.__all__)}
    return {
        n: f for n, f in things.items() if inspect.isfunction(f) and accepts(inspect.signature(f))
    }


class Keyword(NamedTuple):
    """A procedure's parameter: the `words` that it may be, and the names of its other `types`."""

    name: str
    default: Any
    words: tuple[str, ...]
    types: tuple[str, ...]

    @property
    def kind(self) -> str | None:
        """The first of its types that has a way to be typed."""
        return next((name for name in _METAVARS if name in self.types), None)

    def option(self, about: str) -> click.Option:
        """Return its flag."""
        names = [*flags(self.name), self.name]
        if self.types == ("bool",):
            switch = f"{names[0]}/--no-{hyphenated(self.name)}" if self.default else names[0]
            return click.Option([switch, self.name], is_flag=True, default=None, help=about)
        is_required = self.default is inspect.Parameter.empty
        if not is_required and self.default is not None:
            about = f"{about}  [default: {self.default}]"
        settings: dict[str, Any] = {"help": about.strip(), "required": is_required}
        if self.words and not self.types:
            return click.Option(names, type=click.Choice(self.words), **settings)
        metavar = "|".join([*self.words, _METAVARS.get(self.kind or "", "VALUE")])
        return click.Option(names, metavar=metavar, multiple=self.kind == "Weights", **settings)

    def read(self, text: Any, labels: Sequence[str]) -> Any:
        """Return the argument that the flag's text stands for."""
        flag = flags(self.name)[0]
        if self.kind == "Weights":
            is_word = len(text) == 1 and text[0] in self.words
            return text[0] if is_word else _weights(flag, text, labels, self.words)
        if isinstance(text, bool) or text in self.words:
            return text
        match self.kind:
            case "Hashable":
                return labels[find(flag, text, labels, "groups")]
            case "Iterable[Hashable]" | "Sequence[Hashable]":
                return [labels[find(flag, each, labels, "groups")] for each in names_in(text)]
            case "PerGroup":
                return _per_group(flag, text, labels)
            case "tuple[float, float]":
                return tuple(parsing.numbers(self.name, text))
            case "ArrayLike" if ";" in text:
                return parsing.matrix(self.name, text)
            case "ArrayLike":
                return parsing.one_or_more(self.name, text)
            case "int" | "Seed" if text.isascii() and text.isdecimal() and len(text) < 100:
                return int(text)
            case None if not re.match(r"[-+.]?\d", text):
                return text
        return parsing.number(self.name, text)


def keywords_of(function: Procedure, supplied: Collection[str]) -> list[Keyword]:
    """Return the parameters after the first, but for those that the file supplies."""
    namespace = inspect.unwrap(function).__globals__
    keywords = []
    for p in list(inspect.signature(function).parameters.values())[1:]:
        if p.name not in supplied and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            words, types = _alternatives(p.annotation, namespace)
            keywords.append(Keyword(p.name, p.default, words, types))
    return keywords


def options_for(
    function: Procedure, keywords: list[Keyword], relatives: Mapping[str, Procedure]
) -> list[click.Parameter]:
    """Return the flags. One that its docstring leaves to a relative gets that one's words."""
    text = inspect.getdoc(function) or ""
    cited = [relatives[name] for name in re.findall(r"`(\w+)`", text) if name in relatives]
    meanings: dict[str, str] = {}
    for each in (*reversed(cited), function):
        section = (inspect.getdoc(each) or "").partition("\nParameters\n")[2].split("\n\n")[0]
        for names, words in _ENTRY.findall(section):
            if words:
                meanings |= dict.fromkeys(
                    names.split(", "), " ".join(words.replace("`", "").split())
                )
    return [keyword.option((meanings | _COMMON).get(keyword.name, "")) for keyword in keywords]


def arguments_from(
    keywords: list[Keyword], texts: Mapping[str, Any], labels: Sequence[str]
) -> dict[str, Any]:
    """Return the arguments that the flags give."""
    given = (each for each in keywords if texts[each.name] not in (None, ()))
    return {each.name: each.read(texts[each.name], labels) for each in given}


def help_for(function: Procedure, usage: str) -> str:
    """Return the docstring's summary and equations, and then `usage`."""
    text = re.split(r"\n\n.*\n-{4,}\n", inspect.getdoc(function) or "")[0].replace("`", "")
    paragraphs = [f"\b\n{each}" if each.startswith(" ") else each for each in text.split("\n\n")]
    return "\n\n".join([*paragraphs, usage])


def names_in(text: str) -> list[str]:
    """Read labels that are parted by commas. One that holds a comma is in double quotes."""
    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


@contextlib.contextmanager
def in_terms_of_flags(names: Collection[str]) -> Iterator[None]:
    """Let a procedure's errors and warnings name the flags for these keywords."""

    def flag(found: re.Match[str]) -> str:
        if found[1] not in names:
            return found[0]
        value = "" if found[2] == "True" else found[2].strip('"')
        return (
            f"{'give ' * (not found[0].startswith(found[1]))}{flags(found[1])[0]} {value}".strip()
        )

    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except ConstantsError as error:
        error.args = (_KEYWORD.sub(flag, str(error)),)
        raise
    finally:
        for each in caught:
            warnings.warn(_KEYWORD.sub(flag, str(each.message)), each.category, stacklevel=1)


def _alternatives(annotation: Any, namespace: Mapping[str, Any]) -> tuple[tuple[str, ...], ...]:
    """Return the literal words of an annotation, and the names of its other types."""
    words: list[str] = []
    types = []
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    nodes = [ast.parse(text, mode="eval").body]
    while nodes:
        node = nodes.pop()
        name = ast.unparse(node)
        if isinstance(node, ast.BinOp):
            nodes += [node.right, node.left]
        elif isinstance(node, ast.Subscript) and ast.unparse(node.value).endswith("Literal"):
            words += [each.value for each in ast.walk(node.slice) if isinstance(each, ast.Constant)]  # type: ignore[misc]
        elif typing.get_origin(namespace.get(name)) is typing.Literal:
            words += typing.get_args(namespace[name])
        elif name != "None":
            types.append(name)
    return tuple(words), tuple(types)


def _per_group(flag: str, text: str, labels: Sequence[str]) -> Any:
    """Read one number, a number for each group, or pairs such as low=1,high=-1."""
    if "=" not in text:
        numbers = parsing.numbers(flag, text)
        return numbers[0] if len(numbers) == 1 else numbers
    pairs = [item.rpartition("=") for item in names_in(text)]
    named = [labels[find(flag, label.strip(), labels, "groups")] for label, _, _ in pairs]
    if len({*named}) < len(named):
        raise DomainError(f"{flag} must name each group once; got {text!r}")
    return {label: parsing.number(flag, pair[2]) for label, pair in zip(named, pairs, strict=True)}


def _weights(flag: str, texts: Sequence[str], labels: Sequence[str], words: Sequence[str]) -> Any:
    """Read combinations such as "trend: -1,0,1" or "low=1,high=-1"."""
    combinations = {}
    for text in texts:
        if not re.search(r"\d", text):
            forms = ", ".join([*words, 'weights such as "trend: -1,0,1"'])
            raise DomainError(f"{flag} must be {forms}; got {text!r}")
        name, colon, row = text.partition(":")
        if not colon or text.partition("=")[0].strip() in labels:  # a label may hold a colon
            name = row = text
        if name.strip() in combinations:
            raise DomainError(f"{flag} has two combinations named {name.strip()!r}")
        combinations[name.strip()] = _per_group(flag, row, labels)
    return combinations
