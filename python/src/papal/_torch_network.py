"""PyTorch modules as players."""

import copy
from typing import Any, Literal, cast

import numpy as np
import torch

from ._backends import Function, check_one_number
from ._clouds import Floats, Form
from ._errors import PayoffError, UsageError


def _trained(module: torch.nn.Module) -> dict[str, torch.nn.Parameter]:
    return {name: weights for name, weights in module.named_parameters() if weights.requires_grad}


class Module:
    """The parameters that require a gradient are the weights. The user's own module is never changed."""

    library: Literal["torch"] = "torch"

    def __init__(self, module: torch.nn.Module) -> None:
        self.module = copy.deepcopy(module)
        self._weights = _trained(self.module)
        self.size = sum(weights.numel() for weights in self._weights.values())
        self.dtype = "float64" if any(w.dtype == torch.float64 for w in self._weights.values()) else "float32"

    def point(self, atom: Any) -> Floats:
        given = dict(atom.named_parameters()) if isinstance(atom, torch.nn.Module) else {}
        if any(name not in given or given[name].shape != own.shape for name, own in self._weights.items()):
            raise UsageError("a module's parameters have other names or shapes than those of the player")
        return np.concatenate([given[name].detach().cpu().double().numpy().ravel() for name in self._weights])

    def named(self, point: torch.Tensor) -> dict[str, torch.Tensor]:
        """Cuts a point into the module's parameters."""
        parts = torch.split(point, [own.numel() for own in self._weights.values()])
        return {
            name: part.reshape(own.shape).to(own)
            for (name, own), part in zip(self._weights.items(), parts, strict=True)
        }

    def atom(self, point: Any) -> torch.nn.Module:
        module = copy.deepcopy(self.module)
        with torch.no_grad():
            for weights, part in zip(_trained(module).values(), self.named(torch.tensor(point)).values(), strict=True):
                weights.copy_(part)
        return module


class _Pair(torch.nn.Module):
    """Holds both players' modules, so that one call can swap the weights of both."""

    def __init__(self, payoff: Function, modules: dict[str, torch.nn.Module]) -> None:
        super().__init__()
        self.players = torch.nn.ModuleDict(modules)
        self._payoff = [payoff]  # a list hides a payoff that is a module itself

    def forward(self, points: dict[str, torch.Tensor], extra: tuple[Any, ...]) -> Any:
        atoms = {**points, **dict(self.players.items())}.values()
        return self._payoff[0](*atoms, *extra)


class Batched:
    """Maps the payoff of one pair over a block: with vmap, or in a loop if the payoff does what vmap cannot."""

    def __init__(self, payoff: Function, forms: tuple[Form | None, Form | None]) -> None:
        self._forms = {name: cast(Module, form) for name, form in zip("xy", forms, strict=True) if form is not None}
        self._pair = _Pair(payoff, {name: form.module for name, form in self._forms.items()})
        self._loops = False

    def _of_pair(self, x: torch.Tensor, y: torch.Tensor, extra: tuple[Any, ...]) -> torch.Tensor:
        points = {"x": x, "y": y}
        weights = {
            f"players.{player}.{name}": part
            for player, form in self._forms.items()
            for name, part in form.named(points[player]).items()
        }
        result = torch.func.functional_call(self._pair, weights, (points, extra))
        if not isinstance(result, torch.Tensor):
            raise PayoffError(f"the payoff must return a tensor, not {type(result).__name__}")
        check_one_number(tuple(result.shape))
        return result.reshape(())

    def __call__(self, x: torch.Tensor, y: torch.Tensor, *extra: Any) -> torch.Tensor:
        def of_row(point: torch.Tensor) -> torch.Tensor:
            return self._over(lambda other: self._of_pair(point, other, extra), y[0])

        if not self._loops:
            try:
                return self._over(of_row, x[:, 0])
            except RuntimeError:  # a fault of the payoff's own is raised again in the loop
                self._loops = True
        return self._over(of_row, x[:, 0])

    def _over(self, function: Function, points: torch.Tensor) -> torch.Tensor:
        if self._loops or len(points) == 1:
            return torch.stack([function(point) for point in points])
        return cast(torch.Tensor, torch.vmap(function, randomness="same")(points))
