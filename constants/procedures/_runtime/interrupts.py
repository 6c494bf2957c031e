"""Letting Ctrl-C, which reaches every worker of a process pool, stop tasks and not the pool.

A worker that is interrupted while it sends a result keeps the pool's lock, and all hang. One that
is interrupted while idle breaks the pool, and the others' results are lost.
"""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import traceback
from collections.abc import Iterator
from types import FrameType


def protect_worker() -> None:
    """Protect the worker process that calls this."""
    if _has_default_handler():
        signal.signal(signal.SIGINT, _interrupt_task)


@contextlib.contextmanager
def starting_workers() -> Iterator[None]:
    """Protect the workers that are forked meanwhile, even those that never get a task.

    Our own Ctrl-C is put off until the end, since Python would discard it in the middle of a fork.
    """
    if not _has_default_handler():
        yield
        return
    parent, is_interrupted = os.getpid(), False

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal is_interrupted
        if os.getpid() == parent:
            is_interrupted = True
        elif any(f.f_code.co_name == "_process_worker" for f, _ in traceback.walk_stack(frame)):
            _interrupt_task(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if is_interrupted:
            raise KeyboardInterrupt


def _has_default_handler() -> bool:
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def _interrupt_task(number: int, frame: FrameType | None) -> None:
    module = frame.f_globals.get("__name__", "") if frame else ""
    if not module.startswith(("multiprocessing.", "concurrent.")):
        raise KeyboardInterrupt
