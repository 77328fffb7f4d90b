"""A user's data, which stays in this process. The program only says which rows it wants."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._backends import Extra
from ._clouds import Floats, as_array
from ._errors import UsageError

# All the data is taken in blocks of so many rows, which bounds a call's memory. The program sizes its requests by it.
_BLOCK_ROWS = 1024


class Data:
    """An array, or a tuple of arrays with equal first axes."""

    def __init__(self, given: Any) -> None:
        self._is_tuple = isinstance(given, tuple)
        parts = given if self._is_tuple else (given,)
        self._arrays = [as_array("data", part) for part in parts]
        lengths = [len(array) if array.ndim else 0 for array in self._arrays]
        if len(set(lengths)) > 1:
            raise UsageError(f"the arrays of data must have equally many rows, and they have {lengths}")
        if not lengths or lengths[0] == 0:
            raise UsageError("data must be an array with at least one row, or a tuple of such arrays")
        self.rows = lengths[0]

    def _taken(self, rows: slice | NDArray[np.intp]) -> Extra:
        arrays = tuple(np.array(array[rows]) for array in self._arrays)  # the payoff may change its copies
        return (arrays if self._is_tuple else arrays[0],)

    def blocks(self, rows: Floats) -> Iterator[tuple[Extra, float]]:
        """Yields some rows, or all if there are none, as batches with their shares of the mean."""
        count = len(rows) or self.rows
        blocks = -(-count // _BLOCK_ROWS)
        size = -(-count // blocks)
        for first in range(0, count, size):
            block = slice(first, min(first + size, count))
            yield self._taken(rows[block].astype(np.intp) if len(rows) else block), (block.stop - first) / count
