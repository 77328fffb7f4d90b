"""The user's function under each library, on the pairs of a block."""

from collections.abc import Callable
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import DTypeLike

from ._clouds import Floats
from ._errors import PayoffError

# A function takes and returns the arrays of its own library, which may not be installed.
Function = Callable[..., Any]
Player = Literal["x", "y"]
# What a function gets after x and y: nothing, or one batch of data in NumPy's arrays.
Extra = tuple[Any, ...]


class Backend(Protocol):
    """x has the shape (m, 1, dx), and y the shape (1, n, dy)."""

    notes: list[str]
    """What the user has yet to be told."""

    def close(self) -> None:
        """Leaves the library as it was found."""

    def beside(self, payoff: Function) -> "Backend":
        """Returns a backend for another function, in the same precision."""

    def pairs(self, x: Floats, y: Floats, extra: Extra) -> Floats:
        """Returns the m × n payoffs."""

    def pairs_and_gradients(
        self, x: Floats, y: Floats, extra: Extra, weights: tuple[Floats, Floats], players: tuple[Player, ...]
    ) -> tuple[Floats, list[Floats]]:
        """Also returns, for each of some players, the gradient of Σ a_i·b_j·f in its points, for weights a and b."""


def check_shape(what: str, shape: tuple[int, ...], x: Floats, y: Floats, *more: int) -> None:
    """Refuses a result that lacks an entry for each pair. A function that ignores a player may give 1 for its count."""
    wanted = (x.shape[0], y.shape[1], *more)
    if shape == wanted:
        return
    pairs_fit = all(size in (1, count) for size, count in zip(shape, wanted[:2], strict=False))
    if len(shape) == len(wanted) and pairs_fit and shape[2:] == more:
        return
    first_x, first_y = x[0, 0].tolist(), y[0, 0].tolist()
    raise PayoffError(
        f"{what} has the shape {shape}, and must have {wanted}. It was given x of the shape {x.shape} and y of "
        f"{y.shape}, with the first pair x = {_short(first_x)}, y = {_short(first_y)}. "
        "Index coordinates as x[..., 0], and sum them with axis=-1",
        first_x,
        first_y,
    )


def check_one_number(shape: tuple[int, ...]) -> None:
    """Refuses the payoff of one pair, unless it is a single number."""
    if any(size != 1 for size in shape):
        raise PayoffError(
            f"with a network, the payoff is that of one pair, and must be one number; it has the shape {shape}"
        )


def _short(point: list[float]) -> str:
    shown = 6
    return "[" + " ".join(f"{z:.6g}" for z in point[:shown]) + (" …]" if len(point) > shown else "]")


def for_each_pair(what: str, result: object, x: Floats, y: Floats, *more: int) -> Floats:
    """Checks a result, and returns it in float64 with an entry for each pair."""
    array = np.ma.filled(result, np.nan) if isinstance(result, np.ma.MaskedArray) else np.asarray(result)
    if array.dtype.kind not in "biuf":
        found = type(result).__name__ if array.dtype.kind == "O" else array.dtype
        raise PayoffError(f"{what} must be an array of real numbers, not {found}")
    check_shape(what, array.shape, x, y, *more)
    return np.broadcast_to(array.astype(np.float64, copy=False), (x.shape[0], y.shape[1], *more))


class NumPy:
    """A function of NumPy arrays, perhaps with a second one for its gradient."""

    def __init__(self, payoff: Function, gradient: Function | None, dtype: DTypeLike) -> None:
        self._payoff = payoff
        self._gradient = gradient
        self._dtype = dtype
        self.notes: list[str] = []

    def close(self) -> None:
        pass

    def beside(self, payoff: Function) -> "NumPy":
        return NumPy(payoff, None, self._dtype)

    def _call(self, function: Function, x: Floats, y: Floats, extra: Extra) -> Any:
        # The program names any NaN that matters. Others come from searches far from the play.
        with np.errstate(all="ignore"):
            return function(x.astype(self._dtype), y.astype(self._dtype), *extra)

    def pairs(self, x: Floats, y: Floats, extra: Extra) -> Floats:
        return for_each_pair("the payoff", self._call(self._payoff, x, y, extra), x, y)

    def pairs_and_gradients(
        self, x: Floats, y: Floats, extra: Extra, weights: tuple[Floats, Floats], players: tuple[Player, ...]
    ) -> tuple[Floats, list[Floats]]:
        assert self._gradient is not None, "the program asks only for a gradient that was offered"
        payoffs = np.array(self.pairs(x, y, extra))  # the gradient may use the same buffer
        both = self._call(self._gradient, x, y, extra)
        if not isinstance(both, tuple | list) or len(both) != 2:
            raise PayoffError("the gradient must return two arrays: the derivatives in x, and those in y")
        of_x, of_y = weights
        gradients = []
        if "x" in players:
            slopes = for_each_pair("the gradient in x", both[0], x, y, x.shape[2])
            gradients.append(of_x[:, None] * np.einsum("ijk,j->ik", slopes, of_y))
        if "y" in players:
            slopes = for_each_pair("the gradient in y", both[1], x, y, y.shape[2])
            gradients.append(of_y[:, None] * np.einsum("ijk,i->jk", slopes, of_x))
        return payoffs, gradients
