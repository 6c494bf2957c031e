"""Telling apart labels that read alike, such as two lambdas, by what they hold."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import types
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from ..._core.errors import DomainError
from .._arguments import Labels
from .naming import name_of

# For the name of each such label, short hashes of the parts in which it differs from the others.
Fingerprints: TypeAlias = dict[str, list[str]]

_DEPTH, _WIDTH, _MAX_PARTS, _KEPT = 5, 50, 1000, 8
_CONTAINERS = (tuple, list, Mapping, types.CodeType, types.CellType)
# What these built-in objects hold is not in their __dict__.
_ATTRIBUTES: dict[type, tuple[str, ...]] = {
    types.FunctionType: ("__code__", "__defaults__", "__kwdefaults__", "__closure__"),
    types.CodeType: ("co_code", "co_consts", "co_names"),
    types.CellType: ("cell_contents",),
    types.MethodType: ("__func__", "__self__"),
    functools.partial: ("func", "args", "keywords"),
}


class Lookalikes:
    """The labels whose names differ only by the position that was added to them."""

    def __init__(self, labels: Labels, names: list[str]) -> None:
        self._groups: dict[str, dict[str, set[str]]] = defaultdict(dict)
        for label, name in zip(labels, names, strict=True):
            if (own := name_of(label)) != name:
                parts = islice(_parts(label, "", _DEPTH), _MAX_PARTS)
                self._groups[own][name] = {_hashed(part.encode(errors="replace")) for part in parts}

    def names(self) -> list[str]:
        """Return the names that they share."""
        return list(self._groups)

    def fingerprints(self) -> Fingerprints:
        """Return the rarest parts of each."""
        found = {}
        for group in self._groups.values():
            times = Counter(part for parts in group.values() for part in parts)
            for name, parts in group.items():
                rare = sorted((times[part], part) for part in parts if times[part] < len(group))
                found[name] = [part for _, part in rare[:_KEPT]]
        return found

    def confirm_order(self, stored: Fingerprints, origin: str) -> bool:
        """Say whether they are surely in the stored order. Refuse them if they are surely not.

        An object may change as it is used, so a label need only fit its own place best.
        """
        is_sure = True
        for own, group in self._groups.items():
            is_sure &= len({tuple(stored.get(name, ())) for name in group}) == len(group)
            for name, parts in group.items():
                expected = set(stored.get(name, ()))
                if expected <= parts:
                    continue
                fit = len(expected & parts)
                if any(len(expected & other) > fit for other in group.values()):
                    raise DomainError(
                        f"{origin} has the systems whose labels print as {own!r} in another "
                        "order. List them as they were when it was started"
                    )
                is_sure &= sum(len(expected & other) == fit for other in group.values()) == 1
        return is_sure


def _parts(thing: Any, path: str, depth: int) -> Iterator[str]:
    """Yield a line for each plain value that an object holds."""
    yield f"{path}: {type(thing).__qualname__}"
    if isinstance(thing, np.ndarray) and thing.dtype != object:
        yield f"{path} = {_hashed(thing.flat[:10_000].tobytes())}"
    elif isinstance(thing, type | types.ModuleType | types.BuiltinFunctionType | np.ufunc):
        yield f"{path} = {thing.__name__}"
    elif isinstance(thing, str | bytes | int | float | complex | np.generic | frozenset):
        yield f"{path} = {name_of(thing)}"
    elif depth:
        if not isinstance(thing, _CONTAINERS):
            yield f"{path} = {name_of(thing)}"  # a Decimal or a data frame shows its value
        for key, value in islice(_members(thing), _WIDTH):
            yield from _parts(value, f"{path}.{name_of(key)}", depth - 1)


def _members(thing: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(thing, tuple | list):
        yield from enumerate(thing)
    elif isinstance(thing, Mapping):
        yield from thing.items()
    else:
        slots = [name for kind in type(thing).__mro__ for name in vars(kind).get("__slots__", ())]
        for name in (*_ATTRIBUTES.get(type(thing), slots), *getattr(thing, "__dict__", ())):
            with contextlib.suppress(AttributeError, ValueError):  # an empty slot or cell
                yield name, getattr(thing, name)


def _hashed(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:8]
