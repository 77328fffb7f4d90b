"""Takes a new sampler and a new solver from their definitions to figures for a paper.

python own_method.py OUT writes OUT/samplers/papal-gradients.pdf and OUT/solvers/coupled-evaluations.pdf, with their
tables in LaTeX and every run in runs.csv.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import papal

Array = NDArray[np.float64]
Energy = Callable[[Array], tuple[Array, Array]]


def barker(z: Array, energy: Energy, step: float, steps: int, rng: np.random.Generator) -> Array:
    """Is Barker's proposal: the gradient chooses only the sign of each coordinate's jump."""
    u, gradient = energy(z)
    for _ in range(steps):
        jump = np.sqrt(2 * step) * rng.standard_normal(z.shape)
        jump *= np.where(rng.logistic(size=z.shape) > jump * gradient, 1, -1)
        new_u, new_gradient = energy(z + jump)
        asymmetry = np.logaddexp(0, jump * gradient) - np.logaddexp(0, -jump * new_gradient)
        accepted = np.log(rng.random(len(z))) < u - new_u + asymmetry.sum(axis=1)
        z[accepted] += jump[accepted]
        u[accepted], gradient[accepted] = new_u[accepted], new_gradient[accepted]
    return z


def optimistic(
    game: papal.Game, x: Array, y: Array, rng: np.random.Generator, step: float = 0.2
) -> Iterator[tuple[Array, Array]]:
    """Is Langevin descent-ascent against a guess at the opponent's next particles."""
    noise = np.sqrt(2 * step * game.lambda2)
    last_x, last_y = x, y
    while True:
        drift_x = game.field("x", x, 2 * y - last_y)[1] + 2 * game.lambda1 * x
        drift_y = -game.field("y", y, 2 * x - last_x)[1] + 2 * game.lambda1 * y
        last_x, last_y = x, y
        x = x - step * drift_x + noise * rng.standard_normal(x.shape)
        y = y - step * drift_y + noise * rng.standard_normal(y.shape)
        yield x, y


def main(out: Path, quick: bool = False) -> None:
    """Runs both comparisons."""
    print(papal.compare_samplers(game="scaled:4", samplers=[barker, "mala", "ula"], out=out / "samplers", quick=quick))
    rivals = ["papal", "l-da", "mfl-ag"]
    print(papal.compare_solvers(game="coupled:4", solvers=[optimistic, *rivals], out=out / "solvers", quick=quick))


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out"))
