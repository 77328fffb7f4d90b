"""Payoffs that are sums of products."""

from typing import Any

from ._backends import Function
from ._errors import PayoffError, UsageError


class SumOfProducts:
    """The payoff f(x, y) = Σ_k a_k(x)·b_k(y). A field then needs only the means of the opponent's factors.

    a and b take points along their last axis, and return the factors along it. A term of one player alone has the
    factor 1 for the other.

        >>> payoff = SumOfProducts(lambda x: np.concatenate([x, x**2], -1), lambda y: np.concatenate([y, y**0], -1))
    """

    def __init__(self, a: Function, b: Function) -> None:
        if not callable(a) or not callable(b):
            raise UsageError("SumOfProducts takes two functions: the factors of x, and those of y")
        self.a = a
        self.b = b
        self.rank = 0
        """The number of factors, once the payoff has been called."""

    def __call__(self, x: Any, y: Any) -> Any:
        of_x, of_y = _factors("a", self.a, x[:, 0]), _factors("b", self.b, y[0])
        if of_x.shape[1] != of_y.shape[1]:
            raise PayoffError(
                f"a gives {of_x.shape[1]} factors, and b gives {of_y.shape[1]}; they must be equally many"
            )
        self.rank = int(of_x.shape[1])
        return of_x @ of_y.T

    def against_moments(self, player: str) -> Function:
        """Returns the payoff of a player's points against the opponent's factors, which stand in y's place."""
        name, own = ("a", self.a) if player == "x" else ("b", self.b)
        return lambda points, factors: _factors(name, own, points[:, 0]) @ factors[0].T


def _factors(name: str, function: Function, points: Any) -> Any:
    factors = function(points)
    shape = tuple(getattr(factors, "shape", ()))
    if len(shape) != 2 or shape[0] != points.shape[0]:
        wanted = f"({points.shape[0]}, factors)"
        raise PayoffError(
            f"{name} gives the shape {shape} for points of the shape {tuple(points.shape)}, and must give {wanted}"
        )
    return factors
