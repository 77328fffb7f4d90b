"""A user's function, as the protocol describes it and asks for it."""

from concurrent.futures import Executor
from itertools import repeat
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import DTypeLike

from ._backends import Backend, Extra, Function, NumPy, Player
from ._clouds import Cloud, Floats, Form, Shape, unpack
from ._data import Data
from ._errors import PayoffError, UsageError
from ._networks import batched, library_of
from ._pairwise import Pairwise, takes_one_pair
from ._products import SumOfProducts
from ._seeds import Seeds

BackendName = Literal["numpy", "torch", "jax"]
Forms = tuple[Form | None, Form | None]

# A gradient is taken with its point's weight as a factor, which must not vanish in float32.
_LEAST_WEIGHT = 1e-9


class FunctionOptions(TypedDict, total=False):
    """The keywords that only a function takes."""

    backend: BackendName
    gradient: Function | None
    dtype: DTypeLike
    block_pairs: int
    nanoseconds: float
    data: Any
    pairwise: bool
    executor: Executor
    seeded: bool


class Description(TypedDict):
    """The protocol's description of a function."""

    name: str
    fields: bool
    facing: bool
    pairs: bool
    products: bool
    gradient: Literal["", "given", "automatic"]
    block_pairs: int
    nanoseconds: float
    rows: int
    coordinates: list[int]


class Request(TypedDict, total=False):
    """The text of a frame that asks for numbers."""

    type: str
    player: Player
    gradient: bool
    gradients: list[bool]
    moments: bool
    clouds: list[Shape]
    rows: int


def _backend(payoff: Function, name: str, gradient: Function | None, dtype: DTypeLike, of_networks: bool) -> Backend:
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

    return Jax(payoff, dtype, of_networks)


def _float_type(dtype: DTypeLike) -> DTypeLike:
    """Takes a name, or a type of any of the libraries."""
    for name in ("float64", "float32"):
        if name in str(dtype):
            return name
    raise UsageError(f'dtype is {dtype!r}; it must be "float64" or "float32"')


class Served:
    """Answers the program's requests with a function. A player that has a form is a network."""

    def __init__(self, payoff: Function, options: FunctionOptions, forms: Forms = (None, None), seed: int = 1) -> None:
        backend, gradient = options.get("backend", "numpy"), options.get("gradient")
        dtype, name = options.get("dtype", "float64"), getattr(payoff, "__name__", type(payoff).__name__).strip("<>")
        if gradient is not None and not callable(gradient):
            raise UsageError(f"gradient must be a function, not {type(gradient).__name__}")
        self._data = Data(options["data"]) if "data" in options else None
        self._products = payoff if isinstance(payoff, SumOfProducts) else None
        networks = [form for form in forms if form is not None]
        if self._products and (networks or self._data or gradient):
            raise UsageError("a SumOfProducts takes no networks, data or gradient")
        if networks:
            backend, dtype, payoff = library_of(forms), options.get("dtype", networks[0].dtype), batched(payoff, forms)
            if options.get("backend", backend) != backend:
                raise UsageError(
                    f'the players are networks of the backend "{backend}", and not of "{options["backend"]}"'
                )
        self._backend = _backend(payoff, backend, gradient, _float_type(dtype), bool(networks))
        self._payoff, self._dtype = payoff, _float_type(dtype)
        self._pairwise: Pairwise | None = None
        is_plain = backend == "numpy" and gradient is None and self._products is None
        self._seeds = Seeds(seed) if options.get("seeded") else None
        if self._seeds and (backend != "numpy" or self._products):
            raise UsageError("seeded needs a NumPy function, or one of a single pair")
        # Until it has answered for a whole block, a function may turn out to take one pair.
        self._may_be_pairwise = is_plain and "pairwise" not in options
        if options.get("pairwise", "executor" in options):
            if not is_plain:
                raise UsageError("pairwise and executor need a plain Python function, with no gradient")
            self._take_pairs(options.get("executor"))
        self._by_moments: dict[Player, Backend] = {}
        self.description = Description(
            name=name,
            fields=True,
            facing=True,
            pairs=self._pairwise is not None,
            products=self._products is not None,
            gradient="automatic" if backend != "numpy" else "" if gradient is None else "given",
            block_pairs=int(options.get("block_pairs", 0)),
            nanoseconds=float(options.get("nanoseconds", 0)),
            rows=self._data.rows if self._data else 0,
            coordinates=[0 if form is None else int(form.size) for form in forms],
        )

    def _take_pairs(self, executor: Executor | None) -> None:
        if executor is not None and not hasattr(executor, "map"):
            raise UsageError(f"executor must have a map method, as a ProcessPoolExecutor has; it is {executor!r}")
        self._pairwise = Pairwise(self._payoff, executor, self._dtype)
        self._backend, self._may_be_pairwise = NumPy(self._pairwise, None, self._dtype), False

    def close(self) -> None:
        """Ends the function's use."""
        for backend in (*self._by_moments.values(), self._backend):
            backend.close()

    def take_note(self) -> dict[str, str]:
        """Returns the key of a reply for something that the user has yet to be told, if there is any."""
        return {"note": self._backend.notes.pop(0)} if self._backend.notes else {}

    def answer(self, request: Request, numbers: Floats) -> list[Floats]:
        """Returns the numbers of the reply. Each is a mean over the rows that were asked for."""
        clouds = unpack(request["clouds"], numbers)
        if self._data is None:
            return self._on(request, clouds, ())
        means: list[Floats] = []
        for extra, share in self._data.blocks(numbers[len(numbers) - request.get("rows", 0) :]):
            parts = [share * part for part in self._on(request, clouds, extra)]
            means = [mean + part for mean, part in zip(means, parts, strict=True)] if means else parts
        return means

    def _on(self, request: Request, clouds: list[Cloud], extra: Extra) -> list[Floats]:
        if self._seeds:  # a block shares its random numbers, and scattered pairs have their own
            if request["type"] == "pairs":
                extra = (*extra, self._seeds.of_pairs(request["clouds"][0]["points"]))
            else:
                extra = (*extra, self._seeds.of_block(clouds))
        if not self._may_be_pairwise:
            return self._reply(request, clouds, extra)
        try:
            reply = self._reply(request, clouds, extra)
        except (PayoffError, TypeError, ValueError, IndexError):
            x, y = reversed(clouds) if request.get("player") == "y" else clouds
            if not takes_one_pair(self._payoff, x.points[0], y.points[0], extra):
                raise
            self._take_pairs(None)
            self._backend.notes.append("the function fails on a block of pairs, so it is called for one at a time")
            return self._reply(request, clouds, extra)
        self._may_be_pairwise = min(len(cloud.points) for cloud in clouds) == 1
        return reply

    def _reply(self, request: Request, clouds: list[Cloud], extra: Extra) -> list[Floats]:
        if request["type"] == "pairs":
            assert self._pairwise is not None, "the program asks only for what was offered"
            extras = [(*extra[:-1], seed) for seed in extra[-1]] if self._seeds else repeat(extra)
            return [self._pairwise.scattered(clouds[0].points, clouds[1].points, extras)]
        if request["type"] == "matrix":
            return [self._backend.pairs(clouds[0].points[:, None], clouds[1].points[None], extra)]
        if request["type"] == "facing":
            return self._facing(request, *clouds, extra=extra)
        if request["type"] == "moments":
            assert self._products is not None, "the program asks only for what was offered"
            factors = self._against_moments(request["player"]).pairs(
                clouds[0].points[:, None], np.eye(self._products.rank)[None], ()
            )
            return [np.einsum("ij,i->j", factors, clouds[0].weights)]
        if request.get("moments"):
            return _field(self._against_moments(request["player"]), "x", request, *clouds, extra=extra)
        return _field(self._backend, request["player"], request, *clouds, extra=extra)

    def _against_moments(self, player: Player) -> Backend:
        assert self._products is not None, "the program asks only for what was offered"
        if player not in self._by_moments:
            self._by_moments[player] = self._backend.beside(self._products.against_moments(player))
        return self._by_moments[player]

    def _facing(self, request: Request, x: Cloud, y: Cloud, *, extra: Extra) -> list[Floats]:
        both: tuple[Player, Player] = ("x", "y")
        players = tuple(player for player, wanted in zip(both, request["gradients"], strict=True) if wanted)
        block, gradients = (x.points[:, None], y.points[None]), []
        weights = np.maximum(x.weights, _LEAST_WEIGHT), np.maximum(y.weights, _LEAST_WEIGHT)
        if players:
            payoffs, weighted = self._backend.pairs_and_gradients(*block, extra, weights, players)
            gradients = [
                each / weights[both.index(player)][:, None] for player, each in zip(players, weighted, strict=True)
            ]
        else:
            payoffs = self._backend.pairs(*block, extra)
        return [np.einsum("ij,j->i", payoffs, y.weights), np.einsum("ij,i->j", payoffs, x.weights), *gradients]


def _field(
    backend: Backend, player: Player, request: Request, own: Cloud, opponent: Cloud, *, extra: Extra
) -> list[Floats]:
    x, y = (own, opponent) if player == "x" else (opponent, own)
    block = x.points[:, None], y.points[None]
    gradients: list[Floats] = []
    if request.get("gradient"):
        ones = np.ones(len(own.points))
        weights = (ones, opponent.weights) if player == "x" else (opponent.weights, ones)
        payoffs, gradients = backend.pairs_and_gradients(*block, extra, weights, (player,))
    else:
        payoffs = backend.pairs(*block, extra)
    # einsum starts no threads, which would compete with the program's.
    return [np.einsum("ij,j->i" if player == "x" else "ij,i->j", payoffs, opponent.weights), *gradients]
