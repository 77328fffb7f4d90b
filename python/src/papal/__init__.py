"""Mixed Nash equilibria of continuous two-player zero-sum games.

The solvers run in a Go program that this package carries. The payoff runs here, in the caller's process.

    def f(x, y):  # x[..., i] and y[..., j] broadcast against each other
        return np.sin(4 * x[..., 0] * y[..., 0])

    result = papal.solve(f, x_domain="box:-1:1", y_domain="box:-1:1")
"""

from ._clouds import Cloud
from ._comparison import Comparison
from ._errors import Error, PayoffError, UsageError
from ._games import Game, game, games
from ._products import SumOfProducts
from ._results import Distance, Interrupted, Result, Score
from ._studies import compare_samplers, compare_solvers
from ._tasks import distance, explain, score, solve

__all__ = [
    "Cloud",
    "Comparison",
    "Distance",
    "Error",
    "Game",
    "Interrupted",
    "PayoffError",
    "Result",
    "Score",
    "SumOfProducts",
    "UsageError",
    "compare_samplers",
    "compare_solvers",
    "distance",
    "explain",
    "game",
    "games",
    "score",
    "solve",
]
