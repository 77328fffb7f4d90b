"""Payoffs in JAX.

JAX compiles a function anew for each shape, and the blocks of a solve have hundreds of shapes. So each block is cut
into tiles of a few fixed shapes, and the last tile is filled up with repeated points.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import DTypeLike

from ._backends import Function, Player, check_shape, for_each_pair
from ._clouds import Floats
from ._jax_precision import Outline, difference_in_float64, has_float64, in_float64, outline_of

# A side of a tile is a power of this. A larger one means fewer shapes to compile, and more tiles.
_SIDE_RATIO = 16
# Below so many points, filling up costs less than another shape would.
_LEAST_SIDE = 4


def _side(count: int) -> int:
    """Returns the largest side that at most doubles the work, or the least one."""
    side = _LEAST_SIDE
    while side * _SIDE_RATIO <= 2 * count:
        side *= _SIDE_RATIO
    return side


def _pieces(count: int) -> Iterator[tuple[slice, np.typing.NDArray[np.intp]]]:
    """Yields each piece of a block's side, and the indices that fill a tile with it."""
    side = _side(count)
    for first in range(0, count, side):
        yield slice(first, min(first + side, count)), np.minimum(np.arange(first, first + side), count - 1)


_OWN_PRECISION = (
    "the function is computed in float32, as when you call it, since in float64 {}. "
    "For more digits, write it for jax.config.update('jax_enable_x64', True)"
)


class Jax:
    """A function that jax.jit can compile. It is computed in float64 wherever that makes it no other function."""

    def __init__(self, payoff: Function, dtype: DTypeLike) -> None:
        self._payoff = payoff
        self._dtype = dtype
        self._pairs = jax.jit(self._checked)
        self._with_gradient = jax.jit(self._differentiated, static_argnames="player")
        self._block: tuple[Floats, Floats]  # the tile's points, for a message while it is compiled
        self._is_settled = has_float64() or dtype == "float32"
        self._widened: Outline | None = None  # of the function in float64, if the user does not have it so
        self.notes: list[str] = []

    def close(self) -> None:
        del self._pairs, self._with_gradient  # and with them what JAX has compiled
        if self._widened is not None:
            self._widened.release()

    def _precision(self, x: Floats, y: Floats) -> AbstractContextManager[object]:
        if not self._is_settled:
            self._settle(*next(self._tiles(x[:_LEAST_SIDE], y[:, :_LEAST_SIDE]))[2:])
        return nullcontext() if self._widened is None else in_float64()

    def _settle(self, x: Floats, y: Floats) -> None:
        difference = difference_in_float64(self._payoff, x, y)
        if difference:
            self._dtype = "float32"
            self.notes.append(_OWN_PRECISION.format(difference))
        else:
            with in_float64():
                self._widened = outline_of(self._payoff, x, y)
        self._is_settled = True

    def _checked(self, x: jax.Array, y: jax.Array) -> jax.Array:
        result = jnp.asarray(self._payoff(x, y))
        check_shape("the payoff", result.shape, *self._block)
        return jnp.broadcast_to(result * 1.0, (x.shape[0], y.shape[1]))

    def _differentiated(
        self, x: jax.Array, y: jax.Array, weights: jax.Array, player: Player
    ) -> tuple[jax.Array, jax.Array]:
        def total(x: jax.Array, y: jax.Array) -> tuple[jax.Array, jax.Array]:
            payoffs = self._checked(x, y)
            return (payoffs * weights).sum(), payoffs

        slopes, payoffs = jax.grad(total, argnums="xy".index(player), has_aux=True)(x, y)
        return payoffs, slopes

    def _tiles(self, x: Floats, y: Floats) -> Iterator[tuple[slice, slice, Floats, Floats]]:
        for rows, row_indices in _pieces(x.shape[0]):
            for columns, column_indices in _pieces(y.shape[1]):
                self._block = x[row_indices], y[:, column_indices]
                yield rows, columns, self._block[0].astype(self._dtype), self._block[1].astype(self._dtype)

    def _place(self, payoffs: Floats, tile: jax.Array) -> None:
        payoffs[:] = for_each_pair("the payoff", tile, *self._block)[: payoffs.shape[0], : payoffs.shape[1]]

    def pairs(self, x: Floats, y: Floats) -> Floats:
        payoffs = np.empty((x.shape[0], y.shape[1]))
        with self._precision(x, y):
            for rows, columns, some_x, some_y in self._tiles(x, y):
                self._place(payoffs[rows, columns], self._pairs(some_x, some_y))
        return payoffs

    def pairs_and_gradient(self, x: Floats, y: Floats, player: Player, weights: Floats) -> tuple[Floats, Floats]:
        payoffs = np.empty((x.shape[0], y.shape[1]))
        gradient = np.zeros_like(x[:, 0] if player == "x" else y[0])
        with self._precision(x, y):
            for rows, columns, some_x, some_y in self._tiles(x, y):
                own, other = (rows, columns) if player == "x" else (columns, rows)
                # The repeated points of the opponent get no weight.
                some_weights = np.zeros((1, some_y.shape[1]) if player == "x" else (some_x.shape[0], 1))
                some_weights.flat[: other.stop - other.start] = weights.flat[other]
                tile, slopes = self._with_gradient(some_x, some_y, some_weights, player=player)
                self._place(payoffs[rows, columns], tile)
                gradient[own] += np.asarray(slopes).reshape(-1, gradient.shape[1])[: own.stop - own.start]
        return payoffs, gradient
