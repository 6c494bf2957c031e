"""Distributions with SciPy's interface, for code that calls ``scipy.stats.studentized_range``.

Each is a `scipy.stats.rv_continuous` and keeps SciPy's conventions rather than this package's:
invalid shape parameters give NaN, and `rvs` without `random_state` draws from NumPy's global
generator.
"""

from ._stats.distributions import equicoordinate_gen, max_modulus_gen, studentized_range_gen

__all__ = ["equicoordinate", "max_modulus", "studentized_range"]

studentized_range = studentized_range_gen(name="studentized_range", shapes="k, df", a=0)
max_modulus = max_modulus_gen(name="max_modulus", shapes="dim, df", a=0)
equicoordinate = equicoordinate_gen(name="equicoordinate", shapes="dim, df, rho, sides")
