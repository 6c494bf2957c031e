"""The errors that end a run, with the observations that it had paid for."""

from __future__ import annotations

from collections.abc import Hashable

from ..._core.errors import ConstantsError, LimitError
from ..._core.types import Floats


class SimulationError(ConstantsError):
    """A selection could not continue. The error holds the observations taken so far.

    Attributes
    ----------
    system : label or None
        The system whose simulation failed.
    observations : dict
        The good observations so far, by label. Pass them as ``observations=`` to resume, or as
        `samples`. Where an executor finished replications out of order, NaN stands for the
        unfinished ones before them.
    returned : ndarray or None
        The numbers that the failed call returned, if it returned numbers.

    See Also
    --------
    Replications : Resumes to the result that an unbroken run gives.
    """

    def __init__(
        self,
        message: str,
        system: Hashable = None,
        observations: dict[Hashable, Floats] | None = None,
        returned: Floats | None = None,
    ) -> None:
        super().__init__(message)
        self.system, self.observations, self.returned = system, observations or {}, returned


class ObservationLimitError(SimulationError, LimitError):
    """A run without a cap needs more observations than can be kept."""


def failure(problem: str, system: Hashable = None, returned: Floats | None = None) -> Exception:
    """Return the error for a failed simulation. The driver adds the observations on its way out."""
    message = f"{problem}. The error's .observations holds those taken so far"
    return SimulationError(message, system, returned=returned)
