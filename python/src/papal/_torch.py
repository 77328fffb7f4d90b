"""Payoffs in PyTorch."""

import numpy as np
import torch
from numpy.typing import DTypeLike

from ._backends import Function, Player, check_shape, for_each_pair
from ._clouds import Floats
from ._errors import PayoffError


class Torch:
    """A function of tensors. Its gradient leaves the .grad of the user's parameters as it is."""

    def __init__(self, payoff: Function, dtype: DTypeLike) -> None:
        self._payoff = payoff
        self._dtype = dtype
        self._differentiates = False  # the payoff takes gradients of its own, so its points must always allow that
        self.notes: list[str] = []

    def close(self) -> None:
        pass

    def _tensor(self, points: Floats) -> torch.Tensor:
        return torch.from_numpy(points.astype(self._dtype))

    def _call(self, given: dict[Player, torch.Tensor], x: Floats, y: Floats) -> tuple[torch.Tensor, Floats]:
        result = self._payoff(given["x"], given["y"])
        if not isinstance(result, torch.Tensor):
            raise PayoffError(f"the payoff must return a tensor, not {type(result).__name__}")
        check_shape("the payoff", tuple(result.shape), x, y)
        plain = result.detach().cpu()
        if plain.is_floating_point():  # NumPy has no bfloat16
            plain = plain.double()
        return result, for_each_pair("the payoff", plain.numpy(), x, y)

    def pairs(self, x: Floats, y: Floats) -> Floats:
        if not self._differentiates:
            try:
                with torch.no_grad():
                    return self._call({"x": self._tensor(x), "y": self._tensor(y)}, x, y)[1]
            except RuntimeError as fault:
                if "require grad" not in str(fault):
                    raise
                self._differentiates = True
        with torch.inference_mode(False), torch.enable_grad():
            return self._call(self._of_each_pair(self._leaves(x, y)), x, y)[1]

    def _leaves(self, x: Floats, y: Floats) -> dict[Player, torch.Tensor]:
        return {"x": self._tensor(x).requires_grad_(), "y": self._tensor(y).requires_grad_()}

    @staticmethod
    def _of_each_pair(leaves: dict[Player, torch.Tensor]) -> dict[Player, torch.Tensor]:
        """Gives each pair points of its own, so that the gradient of a sum over the block is that of each pair."""
        rows, columns = leaves["x"].shape[0], leaves["y"].shape[1]
        return {player: points.expand(rows, columns, -1).clone() for player, points in leaves.items()}

    def pairs_and_gradient(self, x: Floats, y: Floats, player: Player, weights: Floats) -> tuple[Floats, Floats]:
        with torch.inference_mode(False), torch.enable_grad():
            given: dict[Player, torch.Tensor] = {"x": self._tensor(x), "y": self._tensor(y)}
            own = given[player].requires_grad_()
            given[player] = own.clone()  # the payoff may then change its argument in place
            if self._differentiates:
                leaves = self._leaves(x, y)
                own, given = leaves[player], self._of_each_pair(leaves)
            result, payoffs = self._call(given, x, y)
            slopes = None
            if result.requires_grad:
                total = (result.expand(payoffs.shape) * torch.as_tensor(weights).to(result)).sum()
                try:
                    (slopes,) = torch.autograd.grad(total, own, allow_unused=True)
                except RuntimeError:
                    # The payoff's own gradient has freed the graph. The program sees zeros, and takes differences.
                    if not self._differentiates:
                        raise
        gradient = np.zeros(own.shape) if slopes is None else slopes.double().numpy()
        return payoffs, gradient.reshape(-1, own.shape[2])
