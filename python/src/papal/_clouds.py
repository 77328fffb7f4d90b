"""Weighted points, and how they lie among a frame's numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import UsageError

Floats = NDArray[np.float64]


class Form(Protocol):
    """How a network's weights lie in a point."""

    size: int
    dtype: str

    @property
    def library(self) -> Literal["torch", "jax"]: ...

    def point(self, atom: Any) -> Floats:
        """Returns a network's weights."""

    def atom(self, point: Any) -> Any:
        """Returns a network with those weights."""


@dataclass(frozen=True, eq=False)
class Cloud:
    """A mixed strategy. points has a row for each atom, and weights an entry for each."""

    points: Floats
    weights: Floats
    form: Form | None = field(default=None, repr=False)

    @property
    def atoms(self) -> list[Any]:
        """The atoms as the player was given: modules, pytrees, or else the rows of points."""
        return [self._as_given(point) for point in self.points]

    @property
    def mean(self) -> Any:
        """The weighted mean of the points, in the same form. It is as good as the mixture only in a convex game."""
        return self._as_given(np.average(self.points, axis=0, weights=self.weights))

    def sample(self, n: int, seed: int | np.random.Generator | None = None) -> Any:
        """Draws n atoms by their weights: an array with a row for each, or a list of networks."""
        drawn = np.random.default_rng(seed).choice(len(self.points), size=n, p=self.weights / self.weights.sum())
        return self.points[drawn] if self.form is None else [self.form.atom(point) for point in self.points[drawn]]

    def _as_given(self, point: Floats) -> Any:
        return point if self.form is None else self.form.atom(point)


CloudLike = Cloud | tuple[ArrayLike, ArrayLike] | ArrayLike


class Shape(TypedDict):
    """The protocol's description of a cloud."""

    points: int
    dim: int
    weighted: bool


def as_floats(name: str, given: ArrayLike) -> Floats:
    """Is as_array in float64."""
    return as_array(name, given).astype(np.float64, copy=False)


def as_array(name: str, given: ArrayLike) -> NDArray[Any]:
    """Converts an array of any library, or names the argument that is none."""
    if hasattr(given, "detach"):  # a PyTorch tensor may be on a device, or in a graph
        tensor = given.detach().cpu()
        given = tensor.float() if "bfloat16" in str(tensor.dtype) else tensor  # which NumPy lacks
    if _is_masked(given):
        raise UsageError(f"{name} has masked entries; leave them out, or fill them in")
    try:
        array = np.asarray(given)
    except (ValueError, TypeError, RuntimeError) as cause:
        raise UsageError(f"{name} is not an array: {cause}") from None
    if array.dtype.name == "bfloat16":  # JAX's
        array = array.astype(np.float64)
    if array.dtype.kind not in "biuf":
        raise UsageError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def _is_masked(given: object) -> bool:
    """Looks into lists too, since NumPy drops the masks of their rows."""
    if isinstance(given, list | tuple):
        return any(_is_masked(part) for part in given if not isinstance(part, float | int))
    return bool(np.ma.is_masked(given)) if isinstance(given, np.ma.MaskedArray) else False


def _points_and_weights(name: str, given: CloudLike) -> tuple[Floats, Floats | None]:
    if isinstance(given, Cloud):
        given = (given.points, given.weights)
    if not isinstance(given, tuple):
        return as_floats(name, given), None
    if len(given) != 2 or getattr(given[0], "ndim", None) == 0 or np.isscalar(given[0]):
        raise UsageError(f"{name} is a tuple, so it must be (points, weights); give points alone as a list or an array")
    return as_floats(f"the points of {name}", given[0]), as_floats(f"the weights of {name}", given[1])


def pack(**clouds: CloudLike) -> tuple[list[Shape], list[Floats]]:
    """Lays out named clouds for a frame. A flat array is points on the line."""
    shapes, arrays = [], []
    for name, given in clouds.items():
        points, weights = _points_and_weights(name, given)
        if points.ndim > 2 or points.size == 0:
            raise UsageError(f"{name} has the shape {points.shape}; it must have a row for each of its points")
        if points.ndim < 2:
            points = points.reshape(-1, 1)
        if weights is not None and weights.shape != (len(points),):
            raise UsageError(f"{name} has {len(points)} points, but its weights have the shape {weights.shape}")
        shapes.append(Shape(points=len(points), dim=points.shape[1], weighted=weights is not None))
        arrays += [points] if weights is None else [points, weights]
    return shapes, arrays


def unpack(shapes: Sequence[Shape], numbers: Floats) -> list[Cloud]:
    """Takes a frame's numbers apart. A cloud that came without weights has an empty array for them."""
    clouds = []
    for shape in shapes:
        size = shape["points"] * shape["dim"]
        end = size + shape["points"] * shape["weighted"]
        clouds.append(Cloud(numbers[:size].reshape(-1, shape["dim"]), numbers[size:end]))
        numbers = numbers[end:]
    return clouds
