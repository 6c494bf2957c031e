"""Models for other processes, which cannot import a test module by its name."""

import os
import signal
import time

import numpy as np


def normal(system, rng):
    return rng.normal("abcd".index(system) / 5, 1)


class AwkwardError(Exception):
    """It pickles, but does not unpickle."""

    def __init__(self, first, second):
        super().__init__(first)


def awkward(system, rng):
    if system == "c":
        raise AwkwardError(1, 2)
    return normal(system, rng)


def interrupted(system, rng):
    if system == "c":
        signal.raise_signal(signal.SIGINT)
    return normal(system, rng)


def dies_once(marker, system, rng):
    """End the worker that first meets system d, with no chance to clean up."""
    if system == "d" and not marker.exists():
        marker.touch()
        os._exit(1)
    return normal(system, rng)


def global_noise(system, rng):
    time.sleep(0.002)  # so that every worker gets some
    return np.random.normal(-system / 2, 1)  # noqa: NPY002
