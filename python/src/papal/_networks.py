"""Players that are networks: PyTorch modules and JAX pytrees. Their weights are the coordinates of a point."""

import sys
from typing import Any, Literal

from ._backends import Function
from ._clouds import Form
from ._errors import UsageError


def is_network(given: object) -> bool:
    """Tells a module or a pytree from a strategy of points, which is an array, a list or a tuple of those."""
    return _is_module(given) or isinstance(given, dict) or hasattr(given, "_fields")


def _is_module(given: object) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(given, torch.nn.Module)


def form_of(name: str, network: Any) -> Form:
    """Returns how a network's weights lie in a point."""
    if _is_module(network):
        from ._torch_network import Module

        form: Form = Module(network)
    else:
        try:
            from ._jax_network import Pytree
        except ImportError:
            raise UsageError(f"{name} must be a PyTorch module or a JAX pytree, and JAX is not installed") from None
        form = Pytree(network)
    if form.size == 0:
        raise UsageError(f"{name} has no weights to train; it must be a PyTorch module or a JAX pytree of floats")
    return form


def library_of(forms: tuple[Form | None, Form | None]) -> Literal["torch", "jax"]:
    """Returns the one library of the players' networks."""
    libraries = {form.library for form in forms if form is not None}
    if len(libraries) > 1:
        raise UsageError("one player is a PyTorch module and the other a JAX pytree; both must be of one library")
    return libraries.pop()


def batched(payoff: Function, forms: tuple[Form | None, Form | None]) -> Function:
    """Makes a function of blocks from the payoff of one pair."""
    if library_of(forms) == "torch":
        from . import _torch_network

        return _torch_network.Batched(payoff, forms)
    from . import _jax_network

    return _jax_network.batched(payoff, forms)
