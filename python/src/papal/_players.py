"""The players of one call: which are networks, and the strategies that they start from or are scored on."""

import os
from typing import Any

import numpy as np

from ._clouds import Cloud, CloudLike, Form
from ._errors import UsageError
from ._networks import form_of, is_network
from ._results import Result


def as_strategy(given: Any, form: Form | None) -> CloudLike:
    """Takes, for a network, also one module or pytree, or a tuple of a list of them and their weights."""
    if form is None or isinstance(given, Cloud | np.ndarray):
        return given  # type: ignore[no-any-return]
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[0], list) and is_network(given[0][0]):
        return np.array([form.point(atom) for atom in given[0]]), given[1]
    return form.point(given)[None]


def form_in(name: str, strategy: Any) -> Form | None:
    """Returns the form of a strategy's atoms, if they are networks."""
    if isinstance(strategy, Cloud):
        return strategy.form
    if isinstance(strategy, tuple) and strategy and isinstance(strategy[0], list) and strategy[0]:
        strategy = strategy[0][0]
    return form_of(name, strategy) if is_network(strategy) else None


def starts_of(init: Any, networks: tuple[Any, Any], forms: tuple[Form | None, Form | None]) -> dict[str, CloudLike]:
    """Returns the players that have a start. A network that is given none starts from its own weights."""
    if isinstance(init, Result):
        init = init.x, init.y
    if init is None or isinstance(init, str | os.PathLike):
        init = None, None
    if not isinstance(init, tuple | list) or len(init) != 2:
        raise UsageError("init must be a result, a folder, or a pair (x, y) of strategies of which either may be None")
    starts = {}
    for name, start, network, form in zip("xy", init, networks, forms, strict=True):
        start = network if start is None else start
        if start is not None:
            starts[name] = as_strategy(start, form)
    return starts
