"""The constants of `precise`, which is imported only when one is called."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def in_mpmath(name: str) -> Callable[..., Any]:
    """Return the function of `precise` that has this name."""

    def call(*arguments: Any, **keywords: Any) -> Any:
        return getattr(import_module("..precise", __package__), name)(*arguments, **keywords)

    return call
