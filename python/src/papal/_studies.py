"""The comparisons of samplers and of solvers."""

import tempfile
import warnings
from pathlib import Path
from typing import cast

from ._comparison import Comparison
from ._entrants import Entrants, Kind, Lineup
from ._errors import Error, UsageError
from ._session import carry_out
from ._tasks import Folder, Keyword, Payoff, Shown, game_flags

# With these, a league that calls Python at every step takes minutes. The usual ones would take hours.
_TERMS_WITH_PYTHON = {"budget": 400_000, "trials": 16}
# The program says this when it has written the folder all the same.
_SOME_RUNS_FAILED = "runs diverged or failed"


def _compare(
    kind: Kind, payoff: Payoff, lineup: Lineup, out: Folder, progress: Shown, keywords: dict[str, Keyword]
) -> Comparison:
    if payoff is None and keywords.get("game") is None:
        raise UsageError(f"compare_{kind}s needs a payoff, or a game of the catalogue")
    floor = ["exact-draws"] if lineup.descriptions and "exact-draws" not in lineup.names else []
    flags, function = game_flags(payoff, {**keywords, kind: lineup.names + floor})
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if out is None else out)
        task = {"type": "run", "flags": [f"{kind}s", f"--out={folder}", *flags], "entrants": lineup.descriptions}
        try:
            result, _ = carry_out(task, (), function, progress, lineup.host)
        except Error as cause:
            if _SOME_RUNS_FAILED not in str(cause):
                raise
            return _despite_divergence(kind, folder)
        # The last lines say where the files are.
        printed = result["text"] if out is not None else result["text"].split("\nThe main figure is")[0]
        return Comparison(folder, printed)


def _despite_divergence(kind: Kind, folder: Path) -> Comparison:
    """Keeps a comparison in which an entrant diverged on some seeds, which is a result. Any other fault is raised."""
    comparison = Comparison(folder, "")
    lost = [run for run in comparison.runs if run["status"] in ("diverged", "failed")]
    finishers = {run[kind] for run in comparison.runs if run["error"] is None}
    for run in lost:
        if run["status"] == "failed" or run[kind] not in finishers:
            raise Error(f"the {kind} {run[kind]} has {run['status']}: {run['error']}") from None
    names = ", ".join(sorted({str(run[kind]) for run in lost}))
    warnings.warn(f"{len(lost)} runs of {names} diverged, and count as infinite", RuntimeWarning, stacklevel=4)
    return comparison


def _lineup(kind: Kind, entrants: Entrants, keywords: dict[str, Keyword]) -> Lineup:
    """Takes them also under the name of the flag."""
    flagged = cast(Entrants, keywords.pop(kind, None))
    if entrants is not None and flagged is not None:
        raise UsageError(f"give {kind}s or {kind}, and not both")
    return Lineup(kind, flagged if entrants is None else entrants)


def compare_samplers(
    payoff: Payoff = None,
    *,
    samplers: Entrants = None,
    x_domain: str | None = None,
    y_domain: str | None = None,
    lambda1: float | None = None,
    lambda2: float | None = None,
    out: Folder = None,
    progress: Shown = True,
    **keywords: Keyword,
) -> Comparison:
    """Ranks inner samplers on a game, at equal budgets and with equal tuning.

    A sampler of your own moves all chains at once, and spends about steps gradients on each:

        def ula(z, energy, step, steps, rng):  # z has a row for each chain
            for _ in range(steps):
                values, gradients = energy(z)
                z = z - step * gradients + np.sqrt(2 * step) * rng.standard_normal(z.shape)
            return z

    Args:
        payoff, x_domain, y_domain, lambda1, lambda2: as for solve. Or give game=, with names from the catalogue.
        samplers: names of ours and functions of yours, or a dictionary that names those. The default is all of ours.
        out: a folder that keeps the study's tables and figures.
        progress: as for solve.
        **keywords: any flag of papal run samplers, such as seeds=10 or quick=True, and those that a function takes in
            solve.
    """
    lineup = _lineup("sampler", samplers, keywords)
    keywords.update(x_domain=x_domain, y_domain=y_domain, lambda1=lambda1, lambda2=lambda2)
    if lineup.descriptions:  # the default step is MALA's, which would not be fair to another sampler
        keywords = {"settings": "tuned", "part": "papal", "start": "usual", **keywords}
    return _compare("sampler", payoff, lineup, out, progress, keywords)


def compare_solvers(
    payoff: Payoff = None,
    *,
    solvers: Entrants = None,
    x_domain: str | None = None,
    y_domain: str | None = None,
    lambda1: float | None = None,
    lambda2: float | None = None,
    out: Folder = None,
    progress: Shown = True,
    **keywords: Keyword,
) -> Comparison:
    """Ranks solvers on a game, at an equal budget of evaluations and with equal tuning.

    A solver of your own gets a Game and particles from the priors, and yields its strategies after each step. It is
    stopped at the budget. The number of particles is tuned, and so is each argument whose default is a positive number:

        def descent_ascent(game, x, y, rng, step=0.1):
            while True:
                x = game.project("x", x - step * game.field("x", x, y)[1])
                y = game.project("y", y + step * game.field("y", y, x)[1])
                yield x, y

    Args:
        payoff, x_domain, y_domain, lambda1, lambda2: as for solve. Or give game=, with names from the catalogue.
        solvers: names of ours and functions of yours, or a dictionary that names those. The default is all of ours.
        out: a folder that keeps the study's tables and figures.
        progress: as for solve.
        **keywords: any flag of papal run solvers, such as budget=1e6, trials=60 or seeds=5, and those that a function
            takes in solve. If a payoff or a solver is in Python, all get a budget of 400,000 and 16 trials by default.
    """
    lineup = _lineup("solver", solvers, keywords)
    keywords.update(x_domain=x_domain, y_domain=y_domain, lambda1=lambda1, lambda2=lambda2)
    if (lineup.descriptions or callable(payoff)) and not keywords.get("quick"):
        keywords = {**_TERMS_WITH_PYTHON, **keywords}
    return _compare("solver", payoff, lineup, out, progress, keywords)
