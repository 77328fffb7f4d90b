import doctest
import time

import numpy as np
import pytest
from games import BOX, PLANE, Watched, smooth, squared_distance, waves

import papal


def kinked(x, y):
    return np.exp(-abs(x - y)[..., 0])


def test_the_result_says_which_stage_answered():
    result = papal.solve(smooth, **BOX)
    assert [leg["stage"] for leg in result.route] == ["chebyshev-series", "papal", "newton"]
    assert result.answered_by == "newton"
    assert "newton, and not by papal" in repr(result)
    assert "you gave inner_steps" in papal.solve(game="parrilo-3.2", inner_steps=1, steps=1).route[0]["why"]


def test_explain_solves_nothing():
    payoff = Watched(squared_distance)
    assert "2. newton: " in papal.explain(payoff, nanoseconds=20, **PLANE)
    assert sum(payoff.blocks) < 20_000  # the checks of the function alone
    with pytest.raises(papal.UsageError, match="papal.explain"):
        papal.solve(smooth, explain=True, **BOX)


@pytest.mark.parametrize("most", [100, 10_000, 300_000])
@pytest.mark.parametrize(("function", "options"), [(waves, BOX), (kinked, BOX), (squared_distance, PLANE), (waves, {})])
def test_max_pairs_caps_every_call(function, options, most, tmp_path):
    payoff = Watched(function)
    result = papal.solve(payoff, max_pairs=most, out=tmp_path, **options)
    assert sum(payoff.blocks) == result.summary["pairs"] <= most


def test_the_blocks_of_a_slow_payoff_shrink():
    def slow(x, y):
        time.sleep(1e-4 * x.shape[0] * y.shape[1])
        return kinked(x, y)

    payoff = Watched(slow)
    result = papal.solve(payoff, time_limit=2, **BOX)
    assert max(payoff.blocks) <= 10_000  # a second; on a busy machine the timing is rough
    assert result.status == "time-limit"

    stated = Watched(kinked)
    papal.solve(stated, nanoseconds=1e5, time_limit=2, **BOX)
    assert max(stated.blocks) <= 1024  # a tenth of a second


def test_the_time_of_a_call_is_not_taken_for_that_of_a_pair():
    def late(x, y):
        time.sleep(0.01)
        return smooth(x, y)

    payoff = Watched(late)
    assert "a call and" in papal.explain(payoff, **BOX)
    assert max(payoff.blocks) > 1000


def test_the_example_in_solves_help_runs():
    (example,) = doctest.DocTestFinder().find(papal.solve)
    assert doctest.DocTestRunner().run(example) == (0, 2)
