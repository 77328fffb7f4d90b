"""Payoffs of one pair, such as a simulator."""

from collections.abc import Iterable
from concurrent.futures import Executor
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ._backends import Extra, Function
from ._clouds import Floats
from ._errors import PayoffError


def _of_pair(payoff: Function, x: Floats, y: Floats, extra: Extra) -> float:
    with np.errstate(all="ignore"):
        value = np.asarray(payoff(x, y, *extra))
    if value.size != 1 or value.dtype.kind not in "biuf":
        found = f"an array of {value.dtype} with the shape {value.shape}"
        raise PayoffError(f"the payoff of one pair must be one real number, not {found}", x.tolist(), y.tolist())
    return float(value.item())


class Pairwise:
    """Calls a function for one x and one y at a time, each a vector. An executor runs several side by side."""

    def __init__(self, payoff: Function, executor: Executor | None, dtype: DTypeLike) -> None:
        self._payoff = payoff
        self._executor = executor
        self._dtype = dtype

    def scattered(self, x: Floats, y: Floats, extras: Iterable[Extra]) -> Floats:
        """Returns the payoff of each row of x against the same row of y."""
        apply: Any = map if self._executor is None else self._executor.map
        points = x.astype(self._dtype), y.astype(self._dtype)
        return np.fromiter(apply(_of_pair, repeat(self._payoff), *points, extras), np.float64, len(x))

    def __call__(self, x: Floats, y: Floats, *extra: Any) -> Floats:
        rows, columns = x.shape[0], y.shape[1]
        payoffs = self.scattered(x[:, 0].repeat(columns, 0), np.tile(y[0], (rows, 1)), repeat(extra))
        return payoffs.reshape(rows, columns)


def takes_one_pair(payoff: Function, x: Floats, y: Floats, extra: Extra) -> bool:
    """Tries a function that has failed on a block."""
    try:
        with np.errstate(all="ignore"):
            value = np.asarray(payoff(x.copy(), y.copy(), *extra))
    except Exception:
        return False
    return value.ndim == 0 and value.dtype.kind in "biuf"
