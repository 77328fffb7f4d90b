"""The package's functions."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from datetime import timedelta
from numbers import Integral
from typing import Any, Literal, cast

from numpy.typing import ArrayLike, DTypeLike

from ._backends import Function
from ._clouds import CloudLike, Floats, pack
from ._errors import UsageError
from ._flags import Option, flags_of, with_keywords
from ._function import BackendName, Forms, FunctionOptions, Served
from ._games import NamedGame
from ._networks import form_of
from ._players import as_strategy, form_in, starts_of
from ._program import Message
from ._results import Distance, Interrupted, Result, Score
from ._session import carry_out
from ._tables import spelled

Payoff = str | Function | NamedGame | None
Keyword = Option | Function | DTypeLike | Executor
Parameters = Mapping[str, ArrayLike] | str | Sequence[str] | None
Time = float | timedelta | str | None
Folder = str | os.PathLike[str] | None
Shown = bool | Callable[[str], object]


def game_flags(
    payoff: Payoff, keywords: Mapping[str, Keyword], forms: Forms = (None, None)
) -> tuple[list[str], Served | None]:
    """Parts the keywords into the program's flags and those of a function."""
    given = {keyword: value for keyword, value in keywords.items() if value is not None}
    if isinstance(payoff, NamedGame):
        given["game"], payoff = payoff.name, None
    if forms != (None, None):
        given.setdefault("local", True)
        if not callable(payoff):
            raise UsageError("a network needs a payoff that is a function")
    own = {keyword: given.pop(keyword) for keyword in FunctionOptions.__annotations__ if keyword in given}
    if "matrix" in given and not isinstance(given["matrix"], os.PathLike):
        given["matrix"] = spelled("the matrix", cast(ArrayLike, given["matrix"]))
    flags = flags_of(cast(Mapping[str, Option], given))
    if callable(payoff):
        seed = given.get("seed", 1)  # the program refuses a wrong one
        seed = abs(int(seed)) if isinstance(seed, Integral) else 1
        return flags, Served(payoff, cast(FunctionOptions, own), forms, seed)
    if payoff is not None and not isinstance(payoff, str):
        raise UsageError(f"the payoff must be a formula or a function, not {type(payoff).__name__}")
    if own.get("backend") == "numpy":
        del own["backend"]
    if own:
        raise UsageError(f"{', '.join(own)} can be given only with a payoff that is a function")
    return flags + flags_of({"payoff": payoff}), None


def _warn_of_noise(scores: Score) -> None:
    if scores.noise > 0:
        message = f"the payoff is noisy: it changes from call to call by about {scores.noise:g}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def solve(
    payoff: Payoff = None,
    *,
    x_domain: str | None = None,
    y_domain: str | None = None,
    x: Any = None,
    y: Any = None,
    data: Any = None,
    batch: int | None = None,
    init: Any = None,
    param: Parameters = None,
    matrix: ArrayLike | os.PathLike[str] | None = None,
    rows: str | None = None,
    lambda1: float | None = None,
    lambda2: float | None = None,
    tol: float | None = None,
    time_limit: Time = None,
    max_pairs: float | None = None,
    solver: str | None = None,
    seed: int | None = None,
    backend: BackendName | None = None,
    gradient: Function | None = None,
    out: Folder = None,
    progress: Shown = True,
    interrupt: Literal["return", "raise"] = "return",
    **keywords: Keyword,
) -> Result:
    """Solves a game in which x minimises the payoff and y maximises it, and says how good the answer is.

    The first Ctrl-C returns the best answer so far, with the status "interrupted".

        >>> result = solve("2*x^2+2*x*y^2+y-5*x*y", x_domain="box:-1:1", y_domain="box:-1:1")
        >>> round(result.value, 6), result.status, result.answered_by
        (0.48, 'converged', 'convex-player')

    Args:
        payoff: a formula, a papal.game, or a function f(x, y). That gets x of the shape (m, 1, dx) and y of the shape
            (1, n, dy), and returns the m × n payoffs.
        x_domain, y_domain: such as "box:-1:1", "box:0:1:3", "simplex:4" or "integer:1:6". The default is "real".
        x, y: a PyTorch module or a JAX pytree, for a player that is a network. It needs no domain, and starts from
            its own weights. The payoff is then that of one pair, and result.x.atoms are such networks.
        data: an array, or a tuple of arrays with equal first axes. The payoff is then f(x, y, batch), where batch has
            the same form, and returns its mean over those rows. The answer is judged on all of them.
        batch: the rows of one step.
        init: an earlier result or its folder, or a pair of strategies of which either may be None.
        param: the values of a formula's other names, as in {"A": matrix}.
        matrix: a whole game, as an array, a data frame or a file, in place of all the above. Its entries are the row
            player's winnings, or losses with rows="minimise". The answer is in result.rows and result.columns.
        lambda1, lambda2: the weights of E|x|² and of the entropy, for a regularised game.
        tol: the exploitability or gap to stop at, in the payoff's units.
        time_limit: in seconds, for the whole call.
        max_pairs: the most pairs that the payoff is ever asked for, probes and measures included.
        solver: "papal", or the name of a rival.
        seed: the seed of all randomness. The default is 1.
        backend: for a function: "numpy", "torch" or "jax".
        gradient: for a NumPy function, one that returns its derivatives in x and those in y, of the shapes
            (m, n, dx) and (m, n, dy). Without it, differences are taken.
        out: a folder for the strategies, the summary and the pictures.
        progress: False for silence, or a function that takes each line of progress and each note.
        interrupt: with "raise", Ctrl-C raises Interrupted, which ends a loop of solves. That holds the best answer.
        **keywords: any other flag of papal solve, such as x_constraint="x1+x2<=1". A function also takes these:

            dtype: "float64" or "float32", for the points that the function gets.
            pairwise: True if it takes one x and one y, as vectors, and returns a number. That is tried anyway if it
                fails on a block.
            executor: such as a ProcessPoolExecutor, to run those pairs side by side.
            seeded: True if it takes a whole number last, as the seed of its random numbers.
            evaluations: a file that keeps each pair of a fitted model, so that another solve can go on from them.
            block_pairs: the most pairs in one call.
            nanoseconds: the cost of a pair, which sets the sizes and the budget. Without it, the function is timed.
    """
    if keywords.get("explain"):
        raise UsageError("solve has no keyword explain; call papal.explain with the same arguments")
    keywords.update(x_domain=x_domain, y_domain=y_domain, param=param, lambda1=lambda1, lambda2=lambda2, tol=tol)
    keywords.update(time_limit=time_limit, max_pairs=max_pairs, solver=solver, seed=seed, out=out)
    keywords.update(backend=backend, gradient=gradient, matrix=matrix, rows=rows, data=data, batch=batch)
    if interrupt not in ("return", "raise"):
        raise UsageError(f'interrupt is {interrupt!r}; it must be "return" or "raise"')
    message, numbers, forms = _solved(payoff, (x, y), init, keywords, progress)
    result = Result(message, numbers, forms)
    _warn_of_noise(result)
    if interrupt == "raise" and result.status == "interrupted":
        raise Interrupted(result)
    return result


def _solved(
    payoff: Payoff, networks: tuple[Any, Any], init: Any, keywords: Mapping[str, Keyword], progress: Shown
) -> tuple[Message, Floats, Forms]:
    x, y = (None if network is None else form_of(name, network) for name, network in zip("xy", networks, strict=True))
    folder = init if isinstance(init, str | os.PathLike) else None
    flags, function = game_flags(payoff, {**keywords, "init": folder}, (x, y))
    starts = starts_of(init, networks, (x, y))
    shapes, arrays = pack(**starts)
    task = {"type": "solve", "flags": flags, "init": list(starts), "clouds": shapes}
    return *carry_out(task, arrays, function, progress), (x, y)


def explain(payoff: Payoff = None, **keywords: Keyword) -> str:
    """Gives the facts of a game and the plan that solve would follow with the same arguments. It solves nothing."""
    networks, init = (keywords.pop("x", None), keywords.pop("y", None)), keywords.pop("init", None)
    result, _, _ = _solved(payoff, networks, init, {**keywords, "explain": True}, False)
    return with_keywords(result["text"])


def score(
    payoff: Payoff,
    x: CloudLike,
    y: CloudLike,
    *,
    x_domain: str | None = None,
    y_domain: str | None = None,
    param: Parameters = None,
    lambda1: float | None = None,
    lambda2: float | None = None,
    time_limit: Time = None,
    backend: BackendName | None = None,
    progress: Shown = True,
    **keywords: Keyword,
) -> Score:
    """Gives the value and the exploitability of strategies from any tool.

    With the λs, which a named game may bring, it also gives the gap and the mixing check. Where that game has draws,
    it gives b², KL and W2 too.

    A strategy is an array with a row for each point, a tuple (points, weights), or a Cloud. A network's is a module
    or a dictionary of weights, or a tuple of a list of those and their probabilities. The other arguments are those of
    solve that give a game, with time_limit, max_pairs and workers.
    """
    keywords.update(x_domain=x_domain, y_domain=y_domain, param=param, time_limit=time_limit, backend=backend)
    keywords.update(lambda1=lambda1, lambda2=lambda2)
    forms = form_in("x", x), form_in("y", y)
    flags, function = game_flags(payoff, keywords, forms)
    shapes, arrays = pack(x=as_strategy(x, forms[0]), y=as_strategy(y, forms[1]))
    result, _ = carry_out({"type": "score", "flags": flags, "clouds": shapes}, arrays, function, progress)
    scores = Score(result)
    _warn_of_noise(scores)
    return scores


def distance(a: CloudLike, b: CloudLike) -> Distance:
    """Gives W2 and KL(a‖b) between two clouds, which are given as for score."""
    shapes, arrays = pack(a=a, b=b)
    result, _ = carry_out({"type": "distance", "clouds": shapes}, arrays)
    return Distance(result)
