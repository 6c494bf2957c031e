"""The compiled kernel. Where it cannot be built, the install goes on and lookups use NumPy."""

import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup

SOURCES = Path("constants/_lookup/c")
# Fusing a product with a sum is faster and no less accurate, and Clang must be told to.
OPTIMISE = ["/O2"] if sys.platform == "win32" else ["-O3", "-ffp-contract=fast", "-fno-math-errno"]

KERNEL = Extension(
    "constants._lookup.compiled",
    sorted(source.as_posix() for source in SOURCES.glob("*.c")),
    depends=sorted(header.as_posix() for header in SOURCES.glob("*.h")),
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    extra_compile_args=OPTIMISE,
    libraries=[] if sys.platform == "win32" else ["m"],
    py_limited_api=True,
    optional=True,
)

if sysconfig.get_config_var("Py_GIL_DISABLED"):
    setup()  # free-threaded Python has no limited API, so it gets the NumPy kernel
else:
    setup(ext_modules=[KERNEL], options={"bdist_wheel": {"py_limited_api": "cp311"}})
