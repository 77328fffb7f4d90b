"""Payoffs in JAX."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import DTypeLike

from . import _tiles
from ._backends import Extra, Function, Player, check_shape, for_each_pair
from ._clouds import Floats
from ._jax_precision import Outline, difference_in_float64, has_float64, in_float64, outline_of

_OWN_PRECISION = (
    "the function is computed in float32, as when you call it, since in float64 {}. "
    "For more digits, write it for jax.config.update('jax_enable_x64', True)"
)
# Past so many coordinates only a method of first order applies, to which more digits are of no use.
_MOST_WIDENED = 1000


class Jax:
    """A function that jax.jit can compile. It is computed in float64 wherever that makes it no other function."""

    def __init__(self, payoff: Function, dtype: DTypeLike, of_networks: bool = False) -> None:
        self._payoff = payoff
        self._dtype = dtype
        self._of_networks = of_networks
        self._pairs = jax.jit(self._checked)
        self._with_gradients = jax.jit(self._differentiated, static_argnames="players")
        self._block: tuple[Floats, Floats]  # the tile's points, for a message while it is compiled
        self._is_settled = has_float64() or dtype == "float32"
        self._widened: Outline | None = None  # of the function in float64, if the user does not have it so
        self.notes: list[str] = []

    def close(self) -> None:
        del self._pairs, self._with_gradients  # and with them what JAX has compiled
        if self._widened is not None:
            self._widened.release()

    def beside(self, payoff: Function) -> "Jax":
        other = Jax(payoff, self._dtype)
        other._is_settled, other._widened = True, self._widened and Outline()
        return other

    def _precision(self, x: Floats, y: Floats, extra: Extra) -> AbstractContextManager[object]:
        if not self._is_settled:
            self._settle(x, y, extra)
            self._is_settled = True
        return nullcontext() if self._widened is None else in_float64()

    def _settle(self, x: Floats, y: Floats, extra: Extra) -> None:
        most = max(x.shape[2], y.shape[2])
        if most > _MOST_WIDENED or extra and most > _tiles.MOST_SMALL:
            self._dtype = "float32"
            return
        corner = x[: _tiles.LEAST_SIDE], y[:, : _tiles.LEAST_SIDE]
        x, y = next(self._cut(*corner, extra, has_gradient=False))[2:]

        def payoff(x: jax.Array, y: jax.Array) -> object:
            return self._payoff(x, y, *jax.tree.map(jnp.asarray, extra))

        difference = difference_in_float64(payoff, x, y)
        if difference:
            self._dtype = "float32"
            self.notes.append(_OWN_PRECISION.format(difference))
        else:
            with in_float64():
                self._widened = outline_of(payoff, x, y)

    def _checked(self, x: jax.Array, y: jax.Array, extra: Extra) -> jax.Array:
        result = jnp.asarray(self._payoff(x, y, *extra))
        check_shape("the payoff", result.shape, *self._block)
        return jnp.broadcast_to(result * 1.0, (x.shape[0], y.shape[1]))

    def _differentiated(
        self,
        x: jax.Array,
        y: jax.Array,
        extra: Extra,
        weights: tuple[jax.Array, jax.Array],
        players: tuple[Player, ...],
    ) -> tuple[jax.Array, tuple[jax.Array, ...]]:
        if _tiles.MOST_SMALL < max(x.shape[2], y.shape[2]) <= _MOST_WIDENED and not self._of_networks and not extra:
            return self._point_by_point(x, y, extra, weights, players)

        def total(x: jax.Array, y: jax.Array) -> tuple[jax.Array, jax.Array]:
            payoffs = self._checked(x, y, extra)
            return (payoffs * jnp.outer(*weights)).sum(), payoffs

        slopes, payoffs = jax.grad(total, argnums=tuple("xy".index(p) for p in players), has_aux=True)(x, y)
        return payoffs, slopes

    def _point_by_point(
        self,
        x: jax.Array,
        y: jax.Array,
        extra: Extra,
        weights: tuple[jax.Array, jax.Array],
        players: tuple[Player, ...],
    ) -> tuple[jax.Array, tuple[jax.Array, ...]]:
        """Is _differentiated under vmap, which computes just once what is the same for all of a player's points.

        For a payoff that multiplies features of x by features of y, that is most of the work.
        """

        def of_x(point: jax.Array) -> jax.Array:
            return jnp.broadcast_to(self._payoff(point[None], y, *extra) * 1.0, (1, y.shape[1]))[0] @ weights[1]

        def of_y(point: jax.Array) -> jax.Array:
            return (
                jnp.broadcast_to(self._payoff(x, point[None, None], *extra) * 1.0, (x.shape[0], 1))[:, 0] @ weights[0]
            )

        payoffs, slopes = self._checked(x, y, extra), []
        if "x" in players:
            slopes.append(weights[0][:, None] * jax.vmap(jax.grad(of_x))(x)[:, 0])
        if "y" in players:
            slopes.append(weights[1][:, None] * jax.vmap(jax.grad(of_y))(y[0]))
        return payoffs, tuple(slopes)

    def _cut(
        self, x: Floats, y: Floats, extra: Extra, has_gradient: bool
    ) -> Iterator[tuple[slice, slice, Floats, Floats]]:
        most = max(x.shape[2], y.shape[2])
        height, width = _tiles.sides(
            x.shape[0],
            y.shape[1],
            is_large=self._of_networks or most > _tiles.MOST_SMALL,
            is_dear=self._of_networks or bool(extra) or most > _MOST_WIDENED,
            has_gradient=has_gradient,
        )
        for rows, row_indices in _tiles.pieces(x.shape[0], height):
            for columns, column_indices in _tiles.pieces(y.shape[1], width):
                self._block = x[row_indices], y[:, column_indices]
                yield rows, columns, *(points.astype(self._dtype, copy=False) for points in self._block)  # type: ignore[misc]

    def _place(self, payoffs: Floats, tile: jax.Array) -> None:
        payoffs[:] = for_each_pair("the payoff", tile, *self._block)[: payoffs.shape[0], : payoffs.shape[1]]

    def pairs(self, x: Floats, y: Floats, extra: Extra) -> Floats:
        payoffs = np.empty((x.shape[0], y.shape[1]))
        with self._precision(x, y, extra):
            for rows, columns, some_x, some_y in self._cut(x, y, extra, has_gradient=False):
                self._place(payoffs[rows, columns], self._pairs(some_x, some_y, extra))
        return payoffs

    def pairs_and_gradients(
        self, x: Floats, y: Floats, extra: Extra, weights: tuple[Floats, Floats], players: tuple[Player, ...]
    ) -> tuple[Floats, list[Floats]]:
        payoffs = np.empty((x.shape[0], y.shape[1]))
        gradients = [np.zeros_like(x[:, 0] if player == "x" else y[0]) for player in players]
        with self._precision(x, y, extra):
            for rows, columns, some_x, some_y in self._cut(x, y, extra, has_gradient=True):
                # The repeated points get no weight.
                of_x, of_y = np.zeros(some_x.shape[0], self._dtype), np.zeros(some_y.shape[1], self._dtype)
                of_x[: rows.stop - rows.start], of_y[: columns.stop - columns.start] = (
                    weights[0][rows],
                    weights[1][columns],
                )
                tile, slopes = self._with_gradients(some_x, some_y, extra, (of_x, of_y), players=players)
                self._place(payoffs[rows, columns], tile)
                for player, gradient, slope in zip(players, gradients, slopes, strict=True):
                    own = rows if player == "x" else columns
                    gradient[own] += np.asarray(slope).reshape(-1, gradient.shape[1])[: own.stop - own.start]
        return payoffs, gradients
