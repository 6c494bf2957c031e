"""A progress line for long work, shown on a terminal only. Nested work shares one line."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

from .types import Progress

_PATIENCE = 1.0
_REFRESH = 0.2

_Item = TypeVar("_Item")


class _Line:
    """What each piece of work under way says of itself, and the time so far."""

    def __init__(self, label: str) -> None:
        self.parts: dict[object, Callable[[], str]] = {}
        self._label, self._start, self._width = label, time.monotonic(), 0
        self._due = self._start + _PATIENCE

    def refresh(self) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due, text = now + _REFRESH, ", ".join(part() for part in self.parts.values())
            self.write(f"{text or f'{self._label}: solving'} ({now - self._start:.0f} s)")

    def write(self, text: str) -> None:
        if text or self._width:
            print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)


_LINE: ContextVar[_Line | None] = ContextVar("line", default=None)


@contextlib.contextmanager
def progress_line(label: str, state: Callable[[], str] | None = None) -> Iterator[Progress | None]:
    """Yield a function that shows the share done, once the work has taken a second.

    Work that has no known share gives its `state` instead, and calls `pulse`.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    outer = _LINE.get()
    line = outer or _Line(label)

    def show(share: float) -> None:
        line.parts[show] = lambda: f"{label}: {share:4.0%}"
        line.refresh()

    if state:
        line.parts[show] = state
    token = _LINE.set(line)
    try:
        yield show
    finally:
        _LINE.reset(token)
        line.parts.pop(show, None)
        if not outer:
            line.write("")


def counted(items: Iterable[_Item], count: int, progress: Progress | None) -> Iterator[_Item]:
    """Pass the items on, and report the share of `count` that has gone before each."""
    for index, item in enumerate(items):
        if progress and count > 1:
            progress(index / count)
        yield item


def part_of(progress: Progress | None, start: int, length: int, whole: int) -> Progress | None:
    """Return the function that reports on one stretch of some work."""
    return (lambda share: progress((start + share * length) / whole)) if progress else None


def pulse() -> None:
    """Keep the line alive, from within work whose length is not known."""
    if line := _LINE.get():
        line.refresh()


def pulsing(items: Iterable[_Item]) -> Iterator[_Item]:
    """Pass the items on, with a pulse before each."""
    for item in items:
        pulse()
        yield item
