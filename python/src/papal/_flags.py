"""Keywords in, the program's flags out; and its messages back in terms of keywords."""

import os
import re
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np
from numpy.typing import ArrayLike

from ._errors import UsageError
from ._tables import spelled

Option = ArrayLike | os.PathLike[str] | timedelta | Sequence[str] | Mapping[str, ArrayLike] | None

# Python users expect a plural where a keyword takes several.
_PLURALS = {"params": "param", "x_constraints": "x_constraint", "y_constraints": "y_constraint"}


def flags_of(options: Mapping[str, Option]) -> list[str]:
    """Makes a flag of each value. The program checks them, so that no list of them is kept here."""
    flags = []
    for keyword, option in options.items():
        if keyword == "help":
            raise UsageError("help is no keyword; use Python's help()")
        flag = "--" + _PLURALS.get(keyword, keyword).replace("_", "-")
        flags += [f"{flag}={text}" for text in _texts(option)]
    return flags


def _texts(option: Option) -> list[str]:
    if option is None:
        return []
    if isinstance(option, Mapping):
        return [f"{name}={spelled(f'the parameter {name}', value)}" for name, value in option.items()]
    if isinstance(option, np.ndarray | np.generic):
        return _texts(option.tolist())
    if isinstance(option, list | tuple | range):
        return [text for each in option for text in _texts(each)]
    if isinstance(option, timedelta):
        return [str(option.total_seconds())]
    if isinstance(option, os.PathLike):
        return [os.fspath(option)]
    return [str(option)]


_FLAG = re.compile(r"(?<![^\s(\"])--([a-z][a-z0-9-]+)")


def with_keywords(message: str) -> str:
    """Rewrites --x-domain as x_domain."""
    message = message.replace("unknown flag", "unknown keyword")
    return _FLAG.sub(lambda match: match[1].replace("-", "_"), message)
