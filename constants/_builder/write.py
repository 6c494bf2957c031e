"""The bytes of a table file. The same contents always give the same bytes."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import Any

import h5py
import numpy as np

from .._lookup.table_file import FORMAT_VERSION, seal
from .recipes import Recipe


def encode(
    recipe: Recipe, attributes: Mapping[str, Any], arrays: Mapping[str, np.ndarray[Any, Any]]
) -> bytes:
    """Return a file with these contents, its recipe and its checksum."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        file.attrs.update(format_version=FORMAT_VERSION, name=recipe.name, **attributes)
        file.attrs.update(recipe=recipe.text(), recipe_hash=recipe.digest())
        for name, array in arrays.items():
            # Deflate is the one filter that every HDF5 reader has.
            packing = {"chunks": (1, *array.shape[1:]), "shuffle": True, "compression": "gzip"}
            file.create_dataset(
                name, data=array, track_times=False, **(packing if array.ndim > 2 else {})
            )
    return buffer.getvalue() + seal(buffer.getvalue())
