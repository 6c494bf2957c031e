"""Warnings that point at the user's own line, however deep in the package they arise."""

from __future__ import annotations

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

from .errors import ConstantsWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Give a `ConstantsWarning`."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame, level = sys._getframe(1), 2
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ConstantsWarning, stacklevel=level)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Hold back this thread's warnings, so that the caller can reword them."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)
