"""Payoffs in PyTorch."""

from typing import Any

import numpy as np
import torch
from numpy.typing import DTypeLike

from ._backends import Extra, Function, Player, check_shape, for_each_pair
from ._clouds import Floats
from ._errors import PayoffError

Points = dict[Player, torch.Tensor]


class Torch:
    """A function of tensors. Its gradient leaves the .grad of the user's parameters as it is."""

    def __init__(self, payoff: Function, dtype: DTypeLike) -> None:
        self._payoff = payoff
        self._dtype = dtype
        self._differentiates = False  # the payoff takes gradients of its own, so its points must always allow that
        self.notes: list[str] = []

    def close(self) -> None:
        pass

    def beside(self, payoff: Function) -> "Torch":
        return Torch(payoff, self._dtype)

    def _tensor(self, array: Any) -> Any:
        """Gives floats the points' type, so that data and points can meet in a product."""
        if isinstance(array, tuple):
            return tuple(self._tensor(part) for part in array)
        return torch.from_numpy(array.astype(self._dtype) if array.dtype.kind == "f" else array)

    def _call(self, given: Points, x: Floats, y: Floats, extra: Extra) -> tuple[torch.Tensor, Floats]:
        result = self._payoff(given["x"], given["y"], *self._tensor(extra))
        if not isinstance(result, torch.Tensor):
            raise PayoffError(f"the payoff must return a tensor, not {type(result).__name__}")
        check_shape("the payoff", tuple(result.shape), x, y)
        plain = result.detach().cpu()
        if plain.is_floating_point():  # NumPy has no bfloat16
            plain = plain.double()
        return result, for_each_pair("the payoff", plain.numpy(), x, y)

    def pairs(self, x: Floats, y: Floats, extra: Extra) -> Floats:
        if not self._differentiates:
            try:
                with torch.no_grad():
                    return self._call({"x": self._tensor(x), "y": self._tensor(y)}, x, y, extra)[1]
            except RuntimeError as fault:
                if "require grad" not in str(fault):
                    raise
                self._differentiates = True
        with torch.inference_mode(False), torch.enable_grad():
            return self._call(self._copies(self._leaves(x, y, ())), x, y, extra)[1]

    def _leaves(self, x: Floats, y: Floats, players: tuple[Player, ...]) -> Points:
        leaves: Points = {"x": self._tensor(x), "y": self._tensor(y)}
        return {name: points.requires_grad_(name in players or self._differentiates) for name, points in leaves.items()}

    def _copies(self, leaves: Points) -> Points:
        """Lets the payoff change its arguments in place.

        One that takes gradients gets points of its own for each pair, so that the gradient of a sum is that of each.
        """
        sizes = (leaves["x"].shape[0], leaves["y"].shape[1], -1) if self._differentiates else (-1, -1, -1)
        return {player: points.expand(sizes).clone() for player, points in leaves.items()}

    def pairs_and_gradients(
        self, x: Floats, y: Floats, extra: Extra, weights: tuple[Floats, Floats], players: tuple[Player, ...]
    ) -> tuple[Floats, list[Floats]]:
        with torch.inference_mode(False), torch.enable_grad():
            leaves = self._leaves(x, y, players)
            result, payoffs = self._call(self._copies(leaves), x, y, extra)
            own = [leaves[player] for player in players]
            slopes: tuple[torch.Tensor | None, ...] = (None,) * len(own)
            if result.requires_grad:
                total = (result.expand(payoffs.shape) * torch.as_tensor(np.outer(*weights)).to(result)).sum()
                try:
                    slopes = torch.autograd.grad(total, own, allow_unused=True)
                except RuntimeError:
                    # The payoff's own gradient has freed the graph. The program sees zeros, and takes differences.
                    if not self._differentiates:
                        raise
        gradients = []
        for points, slope in zip(own, slopes, strict=True):
            gradient = np.zeros(points.shape) if slope is None else slope.double().numpy()
            gradients.append(gradient.reshape(-1, points.shape[2]))
        return payoffs, gradients
