"""Parameters and matrices, from arrays and from data frames, as the program takes them."""

import json
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._clouds import as_floats
from ._errors import UsageError


def spelled(what: str, value: ArrayLike) -> str:
    """Writes a number, a list or a matrix as text. A pandas table keeps its labels."""
    if isinstance(value, str):
        return value
    names: dict[str, list[str]] = {}
    if hasattr(value, "iloc"):
        value, names = _without_labels(what, value)
    array = as_floats(what, value)
    if array.ndim > 2 or array.size == 0:
        raise UsageError(f"{what} has the shape {array.shape}; it must be a number, a list or a matrix")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]
        raise UsageError(f"{what} is not a finite number at the index {place.tolist()}")
    if array.ndim == 0:
        return repr(array.item())
    return json.dumps({"shape": array.shape, "values": array.ravel().tolist(), **names})


def _without_labels(what: str, table: Any) -> tuple[ArrayLike, dict[str, list[str]]]:
    """Takes a Series or a DataFrame apart. Every column is an entry."""
    names = {"row_names": [str(label) for label in table.index]}
    if table.ndim == 2:
        names["column_names"] = [str(label) for label in table.columns]
        for label, dtype in table.dtypes.items():
            if dtype.kind not in "biuf":
                raise UsageError(f"the column {label!r} of {what} is not of numbers; if it has labels, use set_index")
    elif table.dtype.kind not in "biuf":
        raise UsageError(f"{what} must hold real numbers, not {table.dtype}")
    return table.to_numpy(dtype=np.float64, na_value=np.nan), names
