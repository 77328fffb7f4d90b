"""What solve, score and distance return."""

import base64
import html
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ._clouds import Floats, Form, pack, unpack
from ._flags import with_keywords
from ._program import Message
from ._session import carry_out

_HISTORY = ("stage", "steps", "evaluations", "seconds", "measure", "error", "final")


class _Printed:
    """A result with the figures of the command's JSON, which prints as the command does."""

    def __init__(self, result: Message) -> None:
        self.summary: Message = result["summary"]
        """Every figure, under the keys of the command's JSON."""
        self._text = with_keywords(result["text"]).rstrip()

    def __repr__(self) -> str:
        return self._text


class Score(_Printed):
    """How good a pair of strategies is. A figure that does not apply is None."""

    def __init__(self, result: Message) -> None:
        super().__init__(result)
        self.value: float = self.summary["value"]
        """The mean payoff."""
        self.lower: float | None = self.summary["lower"]
        self.upper: float | None = self.summary["upper"]
        self.exploitability: float | None = self.summary["exploitability"]
        """upper − lower: what both players would gain by their best replies."""
        self.exploitability_error: float | None = self.summary.get("exploitability_error")
        """Its standard error, if it is expected from a fit."""
        self.bracket_method: str | None = self.summary["bracket_method"]
        """Either "proved", or "searched", "local" or "fitted" if the true bracket may be wider."""
        self.noise: float = self.summary.get("noise", 0.0)
        """The payoff's standard deviation from call to call."""
        self.gap: float | None = self.summary.get("gap")
        """The error in a regularised game."""
        self.mixed: bool | None = self.summary.get("mixed")
        """From score: whether the clouds pass as draws from their best responses. If not, the gap is not theirs."""
        known = self.summary.get("known", {})
        self.bias: float | None = known.get("bias")
        """From score, on a named game that has draws: the worst b². kl and w2 are means over single coordinates."""
        self.kl: float | None = known.get("kl")
        self.w2: float | None = known.get("w2")
        self.floor: dict[str, float] | None = self.summary.get("floor")
        """The bias, kl and w2 of as many exact draws."""


class Result(Score):
    """A solved game. Check its status."""

    def __init__(self, result: Message, numbers: Floats, forms: Sequence[Form | None] = (None, None)) -> None:
        super().__init__(result)
        clouds = unpack(result["clouds"], numbers)
        self.x, self.y = (replace(cloud, form=form) for cloud, form in zip(clouds, forms, strict=True))
        moments = result.get("history", [])
        self.history = {key: np.array([moment[key] for moment in moments]) for key in _HISTORY}
        """The error against steps, evaluations and seconds, as columns that pandas.DataFrame takes as they are."""
        self.status: str = self.summary["status"]
        self.reason: str = with_keywords(self.summary.get("reason", ""))
        """Why the status is not "converged"."""
        self.answered_by: str = self.summary["answered_by"]
        """The stage whose strategies these are. It is "papal" only if they are PAPAL's own."""
        self.route: list[Message] = [{**leg, "why": with_keywords(leg["why"])} for leg in self.summary["route"]]
        """The stages that ran, each with its stage, why, evaluations, seconds and outcome."""
        self.notes: list[str] = [with_keywords(note) for note in self.summary.get("notes", [])]
        self._figures: str = result["figures"]

    @property
    def rows(self) -> dict[str, float]:
        """In a matrix game, the probability of each row by its name, in the table's order."""
        return self._moves("rows")

    @property
    def columns(self) -> dict[str, float]:
        """The same for the columns."""
        return self._moves("columns")

    def _moves(self, side: str) -> dict[str, float]:
        if side not in self.summary:
            raise AttributeError(f"only the result of a matrix has {side}")
        moves: dict[str, float] = {}
        for move in self.summary[side]:  # moves of one name count as one
            moves[move["name"]] = moves.get(move["name"], 0.0) + move["probability"]
        return moves

    def __repr__(self) -> str:
        return "\n".join([self._text, *(f"note: {note}" for note in self.notes)])

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Writes the files of papal solve --out, and returns their paths."""
        shapes, arrays = pack(x=self.x, y=self.y)
        task = {"type": "write", "folder": os.fspath(folder), "summary": self.summary, "figures": self._figures}
        written, _ = carry_out({**task, "clouds": shapes}, arrays)
        return [Path(path) for path in written["paths"]]

    def png(self) -> bytes:
        """Draws both strategies."""
        drawn, _ = carry_out({"type": "draw", "figures": self._figures})
        return base64.b64decode(drawn["png"])

    def _repr_png_(self) -> bytes:
        return self.png()

    def _repr_html_(self) -> str:
        picture = base64.b64encode(self.png()).decode()
        return (
            f"<pre>{html.escape(repr(self))}</pre>"
            f'<img alt="Both strategies" style="max-width:min(100%,50em)" src="data:image/png;base64,{picture}">'
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a solve. Its best answer so far is result."""

    def __init__(self, result: Result) -> None:
        super().__init__("the solve was interrupted; the best answer so far is this exception's result")
        self.result = result


class Distance(_Printed):
    """How far apart two clouds are."""

    def __init__(self, result: Message) -> None:
        super().__init__(result)
        self.w2: float = self.summary["w2"]
        """The Wasserstein distance, not squared."""
        self.w2_method: str = self.summary["w2_method"]
        self.kl: float | None = self.summary["kl"]
        """An estimate of KL(a‖b), or None for too few points."""
        self.kl_error: float | None = self.summary["kl_error"]
        self.kl_note: str = self.summary.get("kl_note", "")
