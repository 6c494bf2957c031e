"""Procedures for selection and multiple comparisons, running on the constants.

Comparisons take `samples`, and return `Intervals` or `Stepwise` tests. The samples may be a mapping
from label to observations, a list of lists or a 2-D array with a row for each group, or a data
frame with a column for each group. A long data frame, with a row for each observation, needs
``group=`` and ``value=``. A `Summary` or `Means` can replace the observations. Groups are
independent unless ``block=`` is given.

Selections take a callable ``simulate(i, n)`` that returns n further observations of system i, and
return a `Selection`. P* is the probability of correct selection that you ask for.

Give the level as ``confidence=`` or ``alpha=``. The default is confidence 0.95.
"""

from .._core.public import alias_former_modules as _alias_former_modules
from .._core.public import publish as _publish
from ._compare.candidate import against_candidate
from ._compare.contrasts import contrasts
from ._compare.deviations import anom
from ._compare.doses import williams
from ._compare.hsu import hsu
from ._compare.large_sample import (
    large_sample_combinations,
    large_sample_contrasts,
    large_sample_mcb,
    large_sample_pairs,
)
from ._compare.many_to_one import dunnett
from ._compare.mcb import gupta_subset, mcb
from ._compare.pairwise import dunnett_t3, games_howell, tukey_kramer
from ._compare.ranges import multiple_range
from ._compare.t_intervals import (
    one_sample_t,
    paired_t,
    pooled_t,
    welch_t,
)
from ._compare.variance_reduction import antithetic, control_variate
from ._data.batch_means import estimate_batch_means
from ._data.estimators import (
    Estimates,
    estimate_function,
    estimate_means,
    estimate_quantiles,
    estimate_regenerative,
)
from ._data.fits import marginal_means
from ._data.means import Means
from ._data.samples import Summary
from ._for_each import for_each
from ._hints import CallError as CallError
from ._report.comparison_table import LabelError as LabelError
from ._report.comparison_table import Row as Row
from ._report.display import MissingExtraError as MissingExtraError
from ._report.families import Families
from ._report.results import BestIntervals, Intervals, Stepwise
from ._report.results import Deviations as Deviations
from ._report.results import Differences as Differences
from ._report.results import StepwiseDifferences as StepwiseDifferences
from ._report.selection import Selection
from ._runtime.errors import ObservationLimitError as ObservationLimitError
from ._runtime.errors import SimulationError
from ._runtime.experiment import Experiment, Request
from ._runtime.replications import Replications
from ._select.bernoulli import bechhofer_kiefer_sobel, sobel_huyett
from ._select.bounded_scores import best_score
from ._select.etss import adjusted_etss, etss, samc, sars
from ._select.good_selection import good_selection
from ._select.kim_nelson import kim_nelson
from ._select.multinomial import (
    bechhofer_elmaghraby_morse,
    bechhofer_goldsman,
    bechhofer_kulkarni,
    most_frequent_winner,
)
from ._select.nelson_matejcik import nelson_matejcik
from ._select.rinott import bechhofer, rinott, rinott_sizes
from ._select.screening import Screening, nsgs, screen
from ._select.weighted_means import dudewicz_dalal, koenig_law

__all__ = [
    "BestIntervals",
    "Estimates",
    "Experiment",
    "Families",
    "Intervals",
    "Means",
    "Replications",
    "Request",
    "Screening",
    "Selection",
    "SimulationError",
    "Stepwise",
    "Summary",
    "adjusted_etss",
    "against_candidate",
    "anom",
    "antithetic",
    "bechhofer",
    "bechhofer_elmaghraby_morse",
    "bechhofer_goldsman",
    "bechhofer_kiefer_sobel",
    "bechhofer_kulkarni",
    "best_score",
    "contrasts",
    "control_variate",
    "dudewicz_dalal",
    "dunnett",
    "dunnett_t3",
    "estimate_batch_means",
    "estimate_function",
    "estimate_means",
    "estimate_quantiles",
    "estimate_regenerative",
    "etss",
    "for_each",
    "games_howell",
    "good_selection",
    "gupta_subset",
    "hsu",
    "kim_nelson",
    "koenig_law",
    "large_sample_combinations",
    "large_sample_contrasts",
    "large_sample_mcb",
    "large_sample_pairs",
    "marginal_means",
    "mcb",
    "most_frequent_winner",
    "multiple_range",
    "nelson_matejcik",
    "nsgs",
    "one_sample_t",
    "paired_t",
    "pooled_t",
    "rinott",
    "rinott_sizes",
    "samc",
    "sars",
    "screen",
    "sobel_huyett",
    "tukey_kramer",
    "welch_t",
    "williams",
]

# What is imported above but not listed here is a private class that pickles name.
_publish(globals())
_alias_former_modules(__name__, "_display", "_estimators", "_results", "_samples", "_sampling")
_alias_former_modules(
    __name__, "_classical", "_hsu", "_large_sample", "_many_to_one", "_mcb", "_pairwise"
)
_alias_former_modules(__name__, "_bernoulli", "_etss", "_kim_nelson", "_multinomial", "_rinott")
