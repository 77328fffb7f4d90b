"""The catalogue's games, and the game that a user's solver is given."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Integral

from ._backends import Player
from ._clouds import CloudLike, Floats, pack
from ._errors import UsageError
from ._program import Message
from ._session import carry_out

# Sends a call and its arrays to the program, and returns the numbers of the answer.
Caller = Callable[[Mapping[str, object], Sequence[Floats]], Floats]


def _whole(name: str, number: int) -> int:
    if not isinstance(number, Integral) or not 0 <= number < 2**53:
        raise UsageError(f"{name} must be a whole number that is not negative, and it is {number!r}")
    return int(number)


class Game:
    """A game in which x minimises and y maximises. The program computes it, on arrays with a row for each point."""

    def __init__(self, description: Message, caller: Caller) -> None:
        self.x_domain: str = description["x_domain"]
        self.y_domain: str = description["y_domain"]
        self.dims: dict[Player, int] = {"x": description["dims"][0], "y": description["dims"][1]}
        """Each player's number of coordinates."""
        self.lambda1: float = description["lambda1"]
        """The weight of E|z|²."""
        self.lambda2: float = description["lambda2"]
        """The weight of the entropy. It is 0 in an unregularised game."""
        self._caller = caller

    def _call(self, call: Mapping[str, object], **clouds: CloudLike) -> Floats:
        if call.get("player", "x") not in ("x", "y"):
            raise UsageError(f'the player must be "x" or "y", and it is {call["player"]!r}')
        shapes, arrays = pack(**clouds)
        for name, shape in zip(clouds, shapes, strict=True):
            dim = self.dims["x" if name == "x" else "y"]
            if shape["dim"] != dim:
                raise UsageError(f"the points of {name} have {shape['dim']} coordinates, and its domain has {dim}")
        return self._caller({**call, "clouds": shapes}, arrays).copy()

    def payoff(self, x: CloudLike, y: CloudLike) -> Floats:
        """Gives the m × n payoffs of m points of x against n of y."""
        rows = pack(x=x)[0][0]["points"]
        return self._call({"call": "payoff"}, x=x, y=y).reshape(rows, -1)

    def field(self, player: Player, points: CloudLike, opponent: CloudLike) -> tuple[Floats, Floats]:
        """Gives the mean payoff against the opponent's strategy at each of a player's points, and its gradients there.

        The opponent is an array of points, a tuple (points, weights) or a Cloud. The λs are not included.
        """
        clouds = {"x": points, "y": opponent} if player == "x" else {"y": points, "x": opponent}
        numbers = self._call({"call": "field", "player": player}, **clouds)
        count = len(numbers) // (1 + self.dims[player])
        return numbers[:count], numbers[count:].reshape(count, -1)

    def project(self, player: Player, points: CloudLike) -> Floats:
        """Gives the nearest points of a player's domain."""
        return self._call({"call": "project", "player": player}, **{str(player): points}).reshape(-1, self.dims[player])

    def prior(self, player: Player, n: int, seed: int = 1) -> Floats:
        """Draws n points from a player's prior, which is uniform on a bounded domain unless lambda1 is positive."""
        return self._draw("prior", player, n, seed)

    def _draw(self, kind: str, player: Player, n: int, seed: int) -> Floats:
        call = {"call": kind, "player": player, "count": _whole("n", n), "seed": _whole("seed", seed)}
        return self._call(call).reshape(n, -1)


class NamedGame(Game):
    """A game of the catalogue. solve, score and both comparisons take it in place of a payoff."""

    def __init__(self, name: str) -> None:
        described, _ = carry_out({"type": "game", "game": name})
        summary = described["summary"]
        super().__init__(summary, self._ask)
        self.name: str = summary["name"]
        self.about: str = summary["about"]
        self.formula: str | None = summary.get("formula")
        self.source: str | None = summary.get("source")
        known = summary["known"] or {}
        self.value: float | None = known.get("value")
        """The mean payoff at the equilibrium, if that is known."""
        self.precision: float | None = known.get("precision")
        """Half a unit in the value's last known digit, or 0 if it is exact."""
        is_known = bool(known) and self.lambda2 > 0
        self.mean: dict[str, float] | None = dict(zip("xy", known["mean"], strict=True)) if is_known else None
        """That of each player's first coordinate, at the equilibrium of a regularised game."""
        self.variance: dict[str, float] | None = dict(zip("xy", known["variance"], strict=True)) if is_known else None
        self.has_draws: bool = summary["has_draws"]

    def _ask(self, call: Mapping[str, object], arrays: Sequence[Floats]) -> Floats:
        _, numbers = carry_out({"type": "game", "game": self.name, "call": call, "clouds": call["clouds"]}, arrays)
        return numbers

    def draws(self, player: Player, n: int, seed: int = 1) -> Floats:
        """Gives n independent draws from a player's equilibrium, if the game has_draws."""
        return self._draw("draws", player, n, seed)

    def __repr__(self) -> str:
        return f"papal.game({self.name!r}): {self.about}"


def registered(kind: str) -> list[str]:
    """Lists the program's "games", "samplers" or "solvers"."""
    listed, _ = carry_out({"type": "game"})
    return list(listed["summary"][kind])


def games() -> list[str]:
    """Lists the catalogue. A family, such as "banana", also takes a dimension, as in "banana:16"."""
    return registered("games")


def game(name: str) -> NamedGame:
    """Finds a game of the catalogue.

    >>> bump = game("bump")
    >>> bump.lambda2, bump.draws("x", 5).shape
    (0.1, (5, 1))
    """
    if not isinstance(name, str) or not name:
        raise UsageError(f"a game's name must be text, such as one of papal.games(), and it is {name!r}")
    return NamedGame(name)
