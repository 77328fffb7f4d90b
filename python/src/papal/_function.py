"""A user's function, as the protocol describes it and asks for it."""

from typing import Literal, TypedDict

import numpy as np
from numpy.typing import DTypeLike

from ._backends import Backend, Function, NumPy, Player
from ._clouds import Floats, Shape, unpack
from ._errors import UsageError

BackendName = Literal["numpy", "torch", "jax"]


class FunctionOptions(TypedDict, total=False):
    """The keywords that only a function takes."""

    backend: BackendName
    gradient: Function | None
    dtype: DTypeLike
    block_pairs: int
    nanoseconds: float


class Description(TypedDict):
    """The protocol's description of a function."""

    name: str
    fields: bool
    gradient: Literal["", "given", "automatic"]
    block_pairs: int
    nanoseconds: float


class Request(TypedDict, total=False):
    """The text of a frame that asks for a matrix or a field."""

    type: str
    player: Player
    gradient: bool
    clouds: list[Shape]


def _backend(payoff: Function, name: str, gradient: Function | None, dtype: DTypeLike) -> Backend:
    if name not in ("numpy", "torch", "jax"):
        raise UsageError(f'unknown backend {name!r}; the backends are "numpy", "torch" and "jax"')
    if name == "numpy":
        return NumPy(payoff, gradient, dtype)
    if gradient is not None:
        raise UsageError(f'the backend "{name}" takes its own derivatives, and no gradient')
    # Each is imported only when it is asked for, since the package needs neither.
    if name == "torch":
        from ._torch import Torch

        return Torch(payoff, dtype)
    from ._jax import Jax

    return Jax(payoff, dtype)


def _float_type(dtype: DTypeLike) -> DTypeLike:
    """Takes a name, or a type of any of the libraries."""
    for name in ("float64", "float32"):
        if name in str(dtype):
            return name
    raise UsageError(f'dtype is {dtype!r}; it must be "float64" or "float32"')


class Served:
    """Answers the program's requests with a function."""

    def __init__(self, payoff: Function, options: FunctionOptions) -> None:
        backend, gradient = options.get("backend", "numpy"), options.get("gradient")
        if gradient is not None and not callable(gradient):
            raise UsageError(f"gradient must be a function, not {type(gradient).__name__}")
        self._backend = _backend(payoff, backend, gradient, _float_type(options.get("dtype", "float64")))
        self.description = Description(
            name=getattr(payoff, "__name__", type(payoff).__name__).strip("<>"),
            fields=True,
            gradient="automatic" if backend != "numpy" else "" if gradient is None else "given",
            block_pairs=int(options.get("block_pairs", 0)),
            nanoseconds=float(options.get("nanoseconds", 0)),
        )

    def close(self) -> None:
        """Ends the function's use."""
        self._backend.close()

    def take_note(self) -> dict[str, str]:
        """Returns the key of a reply for something that the user has yet to be told, if there is any."""
        return {"note": self._backend.notes.pop(0)} if self._backend.notes else {}

    def answer(self, request: Request, numbers: Floats) -> list[Floats]:
        """Returns the numbers of the reply."""
        first, second = unpack(request["clouds"], numbers)
        if request["type"] == "matrix":
            return [self._backend.pairs(first.points[:, None], second.points[None])]

        player, weights = request["player"], second.weights
        x, y = (first, second) if player == "x" else (second, first)
        block = x.points[:, None], y.points[None]
        slopes = []
        if request.get("gradient"):
            along_opponent = weights[None] if player == "x" else weights[:, None]
            payoffs, gradient = self._backend.pairs_and_gradient(*block, player, along_opponent)
            slopes.append(gradient)
        else:
            payoffs = self._backend.pairs(*block)
        # einsum starts no threads, which would compete with the program's.
        return [np.einsum("ij,j->i" if player == "x" else "ij,i->j", payoffs, weights), *slopes]
