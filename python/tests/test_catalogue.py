"""The catalogue, and score in a regularised game."""

import numpy as np
import pytest

import papal

DRAWS = 4000


def test_a_named_game_has_its_formulas_payoff_and_fields():
    bump = papal.game("bump")
    assert (bump.lambda1, bump.lambda2, bump.dims) == (0.05, 0.1, {"x": 1, "y": 1})
    x, y, weights = np.array([-1.0, 0.2, 2.0]), np.array([0.0, 0.7]), np.array([0.25, 0.75])
    apart = x[:, None] - y - 0.5
    payoffs = np.exp(-2 * apart**2)
    np.testing.assert_allclose(bump.payoff(x, y), payoffs, rtol=1e-9)
    values, gradients = bump.field("x", x, (y, weights))
    np.testing.assert_allclose(values, payoffs @ weights, rtol=1e-9)
    np.testing.assert_allclose(gradients[:, 0], (-4 * apart * payoffs) @ weights, rtol=1e-9)
    np.testing.assert_allclose(bump.field("y", y, x)[1][:, 0], (4 * apart * payoffs).mean(axis=0), rtol=1e-9)


@pytest.mark.parametrize("name", ["bump", "two-wells:3", "radial:3", "coupled:3", "rotated:3"])
def test_draws_have_the_known_mean(name):
    game = papal.game(name)
    for player in "xy":
        first = game.draws(player, DRAWS)[:, 0]
        assert abs(first.mean() - game.mean[player]) < 5 * np.sqrt(game.variance[player] / DRAWS)


def test_every_game_can_be_described():
    described = [papal.game(name) for name in papal.games()]
    assert {"bump", "townsend", "coupled"} <= {game.name for game in described}
    townsend = papal.game("townsend")
    assert papal.solve(townsend, progress=False).value == pytest.approx(townsend.value, abs=2 * townsend.precision)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: papal.game("bmup"), "bump"),
        (lambda: papal.game(""), "name"),
        (lambda: papal.game("townsend").draws("x", 5), "no exact draws"),
        (lambda: papal.game("bump").draws("z", 5), "player"),
        (lambda: papal.game("bump").draws("x", 0), "number of draws"),
        (lambda: papal.game("bump").prior("x", 2.5), "whole number"),
        (lambda: papal.game("bump").payoff(np.zeros((3, 2)), [0.0]), "2 coordinates"),
        (lambda: papal.game("bump").field("x", [np.nan], [0.0]), "not finite"),
        (lambda: papal.game("townsend").payoff([100.0], [0.0]), "outside"),
    ],
)
def test_a_wrong_call_names_its_cause(call, words):
    with pytest.raises(papal.UsageError, match=words):
        call()


def test_score_passes_exact_draws_and_fails_shifted_ones():
    game = papal.game("coupled:3")
    x, y = game.draws("x", DRAWS), game.draws("y", DRAWS)
    exact, shifted = papal.score(game, x, y), papal.score(game, x + 0.3, y)
    assert exact.mixed
    assert not shifted.mixed
    assert exact.bias < 25 / DRAWS  # five standard errors
    assert shifted.bias > 0.3**2 / 2  # no spread is above 1
    assert shifted.w2 == pytest.approx(0.3 / np.sqrt(2), abs=5 / np.sqrt(DRAWS))
    assert shifted.kl > 5 * shifted.floor["kl"]
    assert shifted.gap > 10 * exact.gap


def test_score_gives_a_formula_the_gap_of_the_closed_form():
    # Against means a and b, the best responses in xy are N(-b, 1) and N(a, 1). Their gap is a² + b².
    a, b = 0.3, -0.2
    scores = papal.score("x*y", [a], [b], lambda1=0.5, lambda2=1)
    assert scores.gap == pytest.approx(a**2 + b**2, rel=1e-4)
    assert scores.bias is None
    assert papal.score("x*y", [a], [b], progress=False).gap is None
