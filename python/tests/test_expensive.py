"""Payoffs that are dear, noisy, or of one pair."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import papal

BOX = {"x_domain": "box:-1:1", "y_domain": "box:-1:1", "progress": False}
VALUE = 0.48


def parrilo(x, y):
    """Of one pair. math.fsum takes no arrays."""
    return math.fsum([2 * x[0] ** 2, 2 * x[0] * y[0] ** 2, y[0], -5 * x[0] * y[0]])


def true_error(result):
    return papal.score("2*x^2+2*x*y^2+y-5*x*y", result.x, result.y, **BOX).exploitability


def test_a_function_of_one_pair_works_as_it_is():
    result = papal.solve(parrilo, max_pairs=300, **BOX)
    assert result.answered_by == "fitted-payoff"
    assert result.value == pytest.approx(VALUE, abs=1e-4)
    assert any("one at a time" in note for note in result.notes)


def test_an_executor_and_a_seed_repeat_a_noisy_solve():
    def noisy(x, y, seed):
        return parrilo(x, y) + 0.3 * np.random.default_rng(seed).normal()

    with ThreadPoolExecutor(2) as executor, pytest.warns(RuntimeWarning, match="noisy"):
        first, second = (
            papal.solve(noisy, seeded=True, max_pairs=3000, **BOX, **how)
            for how in ({"pairwise": True}, {"executor": executor})
        )
    assert first.value == second.value
    assert first.status == "unconverged"
    assert true_error(first) <= first.exploitability + 4.5 * first.exploitability_error < 0.5


def test_a_solve_that_died_goes_on_from_its_file(tmp_path):
    path, calls = tmp_path / "pairs.csv", []

    def dying(x, y):
        calls.append(1)
        if len(calls) > 150:
            raise MemoryError
        return parrilo(x, y)

    with pytest.raises(MemoryError):
        papal.solve(dying, pairwise=True, max_pairs=400, nanoseconds=1e7, evaluations=path, **BOX)
    paid = path.read_text()
    assert len(paid.splitlines()) > 100
    path.write_text(paid + "0.25,0.")
    result = papal.solve(parrilo, pairwise=True, max_pairs=150, evaluations=path, **BOX)
    assert path.read_text().startswith(paid)
    assert f"a model of {len(path.read_text().splitlines()) - 3} pairs" in result.route[0]["detail"]
    assert true_error(result) < 1e-3

    kept = path.read_text()
    for payoff, game in ((lambda x, y: parrilo(x, y) + x[0], BOX), (parrilo, {**BOX, "y_domain": "box:0:1"})):
        with pytest.raises(papal.UsageError, match="another game"):
            papal.solve(payoff, pairwise=True, max_pairs=150, evaluations=path, **game)
    assert path.read_text() == kept


def test_a_file_of_something_else_is_left_alone(tmp_path):
    path = tmp_path / "thesis.tex"
    path.write_text("years of work")
    with pytest.raises(papal.UsageError, match="no file of evaluations"):
        papal.solve(parrilo, pairwise=True, evaluations=path, **BOX)
    assert path.read_text() == "years of work"
