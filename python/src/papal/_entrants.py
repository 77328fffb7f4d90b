"""The user's own samplers and solvers, which run here while the program counts, tunes and measures them."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._clouds import Floats, as_floats, pack, unpack
from ._errors import UsageError
from ._games import Game, registered
from ._program import Message
from ._session import Session

Method = Callable[..., Any]
Entrants = str | Method | Sequence[str | Method] | Mapping[str, str | Method] | None
Kind = Literal["sampler", "solver"]

_ARGUMENTS = {"sampler": ("z", "energy", "step", "steps", "rng"), "solver": ("game", "x", "y", "rng")}
# The studies have entrants of these names, beside the registered ones.
_TAKEN = re.compile(r"exact-draws|papal-refined|papal-solve|.*-quantiles")


class _Halt(BaseException):
    """The program needs no more of a function. It is no Exception, so that the function does not catch it."""


class _Conversation:
    """One run of a function. Each of its calls is the reply to the program's last request."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.evaluations = 0

    def call(self, call: Mapping[str, object], arrays: Sequence[Floats]) -> Floats:
        self._session.program.send({"type": "values", **call}, arrays)
        message, numbers = self._session.receive()
        if message.get("halt"):
            raise _Halt
        self.evaluations = message.get("evaluations", 0)
        return numbers


class CountedGame(Game):
    """The game that a solver is given. Every payoff and field counts against its budget."""

    def __init__(self, opening: Message, conversation: _Conversation) -> None:
        super().__init__(opening["game"], conversation.call)
        self.budget: int = opening["budget"]
        """The evaluations that the run may spend."""
        self._conversation = conversation

    @property
    def evaluations(self) -> int:
        """Those that it has spent."""
        return self._conversation.evaluations


def _settings_of(kind: Kind, name: str, function: Method) -> list[dict[str, object]]:
    """Checks a function's arguments. A solver's further ones are tuned, if their defaults are positive numbers."""
    arguments = _ARGUMENTS[kind]
    try:
        signature = inspect.signature(function)
        signature.bind(*arguments)
    except ValueError:  # it does not show its arguments
        return []
    except TypeError as cause:
        raise UsageError(f"the {kind} {name} must take ({', '.join(arguments)}): {cause}") from None
    further = list(signature.parameters.values())[len(arguments) :] if kind == "solver" else []
    return [
        {"name": each.name, "value": float(each.default), "whole": isinstance(each.default, Integral)}
        for each in further
        if isinstance(each.default, Real) and not isinstance(each.default, bool) and 0 < float(each.default) < np.inf
    ]


class Lineup:
    """The entrants of a comparison: names of ours, and functions of the user's."""

    def __init__(self, kind: Kind, entrants: Entrants) -> None:
        self._kind = kind
        self._functions: dict[str, Method] = {}
        self.names: list[str] = []
        self.descriptions: list[dict[str, object]] = []
        if isinstance(entrants, str) or callable(entrants):
            entrants = [entrants]
        if isinstance(entrants, Mapping):
            for label, entrant in entrants.items():
                self._add(entrant, label)
        elif entrants is not None:
            for entrant in entrants:
                self._add(entrant, getattr(entrant, "__name__", type(entrant).__name__))

    def _add(self, entrant: str | Method, label: str) -> None:
        if isinstance(entrant, str):
            self.names.append(entrant)
            return
        if not callable(entrant):
            raise UsageError(f"a {self._kind} must be a name or a function, not {type(entrant).__name__}")
        name = re.sub(r"[^a-z0-9.]+", "-", str(label).lower()).strip("-.") or "own"
        if name in registered("samplers") + registered("solvers") or _TAKEN.fullmatch(name):
            name += "-python"
        if name in self._functions:
            raise UsageError(f"two {self._kind}s are called {name}; give them as a dictionary from names to functions")
        settings = _settings_of(self._kind, name, entrant)
        self.descriptions.append({"kind": self._kind, "name": name, "language": "Python", "settings": settings})
        self.names.append(name)
        self._functions[name] = entrant

    def host(self, session: Session, opening: Message, numbers: Floats) -> None:
        """Runs one of the functions, until it ends or the program halts it."""
        conversation, name = _Conversation(session), opening["entrant"]
        starts = [cloud.points.copy() for cloud in unpack(opening["clouds"], numbers)]
        run = _move if self._kind == "sampler" else _solve
        try:
            with np.errstate(all="ignore"):  # tuning tries steps that overflow, and the program notices those
                shapes, arrays = pack(**run(name, self._functions[name], conversation, opening, starts))
        except _Halt:
            shapes, arrays = [], []
        session.program.send({"type": "values", "call": "end", "clouds": shapes}, arrays)


def _move(
    name: str, sampler: Method, conversation: _Conversation, opening: Message, starts: list[Floats]
) -> dict[str, Floats]:
    chains = starts[0]

    def energy(points: ArrayLike) -> tuple[Floats, Floats]:
        z = as_floats(f"what {name} gave to energy", points)
        if z.ndim != 2 or z.shape[1] != chains.shape[1] or not len(z):
            raise UsageError(f"{name} gave energy the shape {z.shape}; it takes rows of {chains.shape[1]} coordinates")
        shapes, arrays = pack(z=z)
        numbers = conversation.call({"call": "energy", "clouds": shapes}, arrays).copy()
        return numbers[: len(z)], numbers[len(z) :].reshape(z.shape)

    returned = sampler(chains, energy, opening["step"], opening["steps"], np.random.default_rng(opening["seed"]))
    if getattr(returned, "shape", None) != chains.shape:
        found = getattr(returned, "shape", type(returned).__name__)
        raise UsageError(f"the sampler {name} must return its chains, of the shape {chains.shape}, and not {found}")
    return {"chains": as_floats(f"what {name} returned", returned)}


def _solve(
    name: str, solver: Method, conversation: _Conversation, opening: Message, starts: list[Floats]
) -> dict[str, Floats]:
    game = CountedGame(opening, conversation)
    settings = {
        each["name"]: round(each["value"]) if each["whole"] else float(each["value"])
        for each in opening.get("settings", [])
    }
    returned = solver(game, *starts, np.random.default_rng(opening["seed"]), **settings)
    has_answered = False
    for answer in returned if isinstance(returned, Iterator) else [returned]:
        if not isinstance(answer, tuple | list) or len(answer) != len(starts):
            raise UsageError(f"the solver {name} must yield or return a pair (x, y), not {type(answer).__name__}")
        game._call({"call": "answer"}, x=answer[0], y=answer[1])
        has_answered = True
    if not has_answered:
        raise UsageError(f"the solver {name} ended without an answer")
    return {}
