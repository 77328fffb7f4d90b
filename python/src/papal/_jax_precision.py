"""Whether a JAX function that was written in float32 may be computed in float64, and how to leave JAX as it was."""

import gc
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any

import jax
import jax.experimental
import numpy as np

from ._backends import Function
from ._clouds import Floats

# These depend on the width of their integers, which is 64 bits wherever that of floats is.
_WRAPPING = {"mul", "integer_pow", "shift_left", "reduce_prod", "cumprod", "dot_general", "bitcast_convert_type"}


def in_float64() -> AbstractContextManager[object]:
    """Allows float64 for a while, in this thread."""
    home = jax if hasattr(jax, "enable_x64") else jax.experimental
    scope: AbstractContextManager[object] = vars(home)["enable_x64"](True)
    return scope


def has_float64() -> bool:
    """Reports whether JAX has been told to use float64."""
    return bool(jax.dtypes.canonicalize_dtype(np.float64) == np.float64)


@dataclass
class Outline:
    """What a function does under one precision."""

    operations: list[str] = field(default_factory=list)
    random_widths: list[int] = field(default_factory=list)
    """The bits of each random draw. Another width gives other numbers."""
    may_wrap: bool = False
    """Its integers may overflow."""
    constants: list[Any] = field(default_factory=list)
    """JAX's copies of the NumPy arrays that it refers to."""

    def add(self, program: Any) -> None:
        """Reads a jaxpr, and those within it."""
        self.constants += [c for c in getattr(program, "consts", ()) if _is_copy(c)]
        for step in getattr(program, "jaxpr", program).eqns:
            name = step.primitive.name
            self.constants += [v.val for v in step.invars if _is_copy(getattr(v, "val", None))]
            if name == "random_bits":
                self.random_widths.append(step.params["bit_width"])
            if name in _WRAPPING and np.issubdtype(step.outvars[0].aval.dtype, np.integer):
                self.may_wrap = True
            if name != "convert_element_type":
                self.operations.append(name)
            for inner in _programs_among(step.params.values()):
                self.add(inner)

    def release(self) -> None:
        """Makes JAX forget its copies of the constants.

        It reuses a copy under any precision for as long as something refers to it, and then computes with the wrong
        type. Its caches are emptied only if they are what does.
        """
        copies = [weakref.ref(constant) for constant in self.constants]
        self.constants = []
        if any(copy() is not None for copy in copies):
            gc.collect()
        if any(copy() is not None for copy in copies):
            _empty_caches()


def _empty_caches() -> None:
    jax.clear_caches()  # type: ignore[no-untyped-call]
    gc.collect()


def _is_copy(constant: object) -> bool:
    return type(constant).__name__ == "TypedNdArray" and np.ndim(constant) > 0  # type: ignore[arg-type]


def _programs_among(values: Any) -> Iterator[Any]:
    for value in values:
        if isinstance(value, tuple | list):
            yield from _programs_among(value)
        elif hasattr(value, "eqns"):
            yield value


def outline_of(payoff: Function, x: Any, y: Any) -> Outline:
    """Traces a function, under the precision that is in force."""
    outline = Outline()
    outline.add(jax.make_jaxpr(lambda x, y: payoff(x, y))(x, y))  # JAX keeps nothing once the lambda has gone
    return outline


def difference_in_float64(payoff: Function, x: Floats, y: Floats) -> str:
    """Says how float64 makes another function of one that its author calls in float32, or is ""."""
    narrow_x, narrow_y = x.astype(np.float32), y.astype(np.float32)
    try:
        narrow = outline_of(payoff, narrow_x, narrow_y)
    except Exception:  # it was written for float64, or else its fault will be met again
        return ""
    narrow.release()
    try:
        with in_float64():
            wide = outline_of(payoff, x, y)
    except Exception as fault:
        failure = type(fault).__name__
    else:
        failure = ""
    if failure:
        _empty_caches()  # there is no telling what the trace has left
        return f"it raises a {failure}"
    wide.release()

    if narrow.random_widths != wide.random_widths:
        return "its keys draw other random numbers"
    if narrow.operations == wide.operations and not narrow.may_wrap:
        return ""  # any difference is float32's rounding
    with in_float64():
        in_wide = _computed(payoff, x, y)
    share = 1e-4  # of the payoffs' size; a thousand roundings of float32
    allowed = share * np.abs(in_wide[np.isfinite(in_wide)]).max(initial=0)
    agree = np.allclose(_computed(payoff, narrow_x, narrow_y), in_wide, rtol=0, atol=allowed, equal_nan=True)
    return "" if agree else "it gives other values"


def _computed(payoff: Function, x: Any, y: Any) -> Floats:
    outline = outline_of(payoff, x, y)
    payoffs = np.asarray(jax.jit(lambda x, y: payoff(x, y))(x, y), np.float64)
    outline.release()
    return payoffs
