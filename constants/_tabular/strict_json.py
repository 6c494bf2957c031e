"""Strict JSON, in which infinity is "inf" and what is undefined is null."""

from __future__ import annotations

import json
import math
from typing import Any


def as_json(record: Any, terse: bool = False) -> str:
    """Return JSON. If it is `terse`, 4.0 is written as 4, and fields that are None are left out."""

    def plain(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        value = value._asdict() if terse and hasattr(value, "_asdict") else value
        if isinstance(value, dict):
            return {key: plain(v) for key, v in value.items() if not (terse and v is None)}
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else str(value)
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        return int(value) if terse and is_whole else value

    return json.dumps(plain(record), allow_nan=False)
