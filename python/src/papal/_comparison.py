"""What a comparison returns, read from the study's folder."""

import contextlib
import csv
import json
from collections.abc import Iterator
from pathlib import Path

Cell = str | int | float | None

# A study has one of these tables, which ranks its entrants.
_RANKINGS = ("ranking", "which", "league")


def _typed(cell: str) -> Cell:
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(cell)
    return cell or None


class Comparison:
    """The ranking of the entrants, as a sequence of rows. pandas.DataFrame takes rows and runs as they are."""

    def __init__(self, folder: Path, printed: str) -> None:
        contents = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))["contents"]
        self.tables: dict[str, list[dict[str, str]]] = {
            table["name"]: [dict(zip(table["header"], row, strict=True)) for row in table["rows"]]
            for table in contents.get("tables", [])
        }
        """Every table of the study, by its name."""
        self.rows = next((self.tables[name] for name in _RANKINGS if name in self.tables), [])
        """The ranking, best first, as it is printed."""
        self.figures: dict[str, bytes] = {
            figure["name"]: (folder / f"{figure['name']}.png").read_bytes() for figure in contents.get("figures", [])
        }
        """Every figure as a PNG, by its name. The folder out also has them as PDF and SVG."""
        with (folder / "runs.csv").open(newline="", encoding="utf-8") as file:
            self.runs = [{column: _typed(cell) for column, cell in run.items()} for run in csv.DictReader(file)]
        """The numbers of each run."""
        self._printed = printed.rstrip()

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, str]]:
        return iter(self.rows)

    def __getitem__(self, index: int) -> dict[str, str]:
        return self.rows[index]

    def __repr__(self) -> str:
        return self._printed or "\n".join(" | ".join(row.values()) for row in self.rows)
