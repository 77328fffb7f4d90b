import json
import pickle

import numpy as np
import pytest
from games import (
    BOX,
    PLANE,
    PLANE_VALUE,
    SMOOTH_FORMULA,
    SMOOTH_VALUE,
    Watched,
    smooth,
    smooth_gradient,
    squared_distance,
    waves,
)

import papal

BACKENDS = ["numpy", "torch", "jax"]


@pytest.mark.parametrize("tables", [True, False])
@pytest.mark.parametrize("backend", BACKENDS)
def test_each_backend_solves_the_smooth_game(backend, tables):
    result = papal.solve(smooth, backend=backend, tables=tables, **BOX)
    assert (result.status, result.bracket_method) == ("converged", "searched")
    assert ("interpolant" in result.summary) == tables
    assert result.value == pytest.approx(SMOOTH_VALUE, abs=1e-9)
    assert result.x.points[:, 0] == pytest.approx([0.2], abs=1e-6)
    assert result.y.weights @ result.y.points[:, 0] == pytest.approx(0.78 - 0.22, abs=1e-6)
    assert not any("gradient" in note for note in result.notes)


@pytest.mark.parametrize("backend", BACKENDS)
def test_each_backend_solves_a_game_in_the_plane(backend):
    result = papal.solve(squared_distance, backend=backend, **PLANE)
    assert result.status == "converged"
    assert result.value == pytest.approx(PLANE_VALUE, abs=1e-7)
    assert not any("gradient" in note for note in result.notes)


def test_a_formula_is_proved_and_takes_parameters():
    assert papal.solve(SMOOTH_FORMULA, **BOX).bracket_method == "proved"
    matrix = np.array([[3, -1], [-2, 1]])
    result = papal.solve("A[x][y]", param={"A": matrix}, x_domain="integer:1:2", y_domain="integer:1:2")
    assert result.value == pytest.approx(1 / 7)


def test_a_given_gradient_is_used():
    gradient = Watched(smooth_gradient)
    result = papal.solve(smooth, gradient=gradient, tables=False, **BOX)
    assert result.value == pytest.approx(SMOOTH_VALUE, abs=1e-9)
    assert len(gradient.blocks) > 10  # the check alone makes two calls


@pytest.mark.parametrize("options", [BOX, {**BOX, "lambda2": 0.1}])
def test_a_smooth_game_on_the_line_takes_few_calls(options):
    payoff = Watched(waves)
    result = papal.solve(payoff, **options)
    assert result.status == "converged"
    assert result.value == pytest.approx(0, abs=1e-6)  # the payoff is odd in each variable
    assert len(payoff.blocks) <= 1000


def test_a_spike_between_the_interpolants_nodes_is_not_lost():
    def spiked(x, y):
        return smooth(x, y) - 5 * np.exp(-(((x[..., 0] + 0.7131) / 2e-4) ** 2))

    result = papal.solve(spiked, **BOX)
    assert result.x.points[result.x.weights.argmax(), 0] == pytest.approx(-0.7131, abs=1e-3)


def test_no_block_exceeds_its_limit():
    payoff = Watched(squared_distance)
    papal.solve(payoff, block_pairs=5000, particles=300, steps=1, refine=False, time_limit=2, **PLANE)
    assert 2500 < max(payoff.blocks) <= 5000


def test_points_stay_in_their_domain():
    def root(x, y):
        assert x.min() >= 0
        assert y.max() <= 1
        return np.sqrt(x[..., 0]) * y[..., 0] - x[..., 0]

    result = papal.solve(root, x_domain="box:0:1", y_domain="box:0:1", tables=False)
    assert result.value == pytest.approx(0, abs=1e-6)


def test_whole_numbers_can_index_and_constraints_hold():
    worth = np.array([9.0, 8.0, 6.0])

    def loss(x, y):
        assert np.array_equal(y, y.round())
        chosen = y == np.arange(3)
        return (chosen * worth * (1 - x)).sum(-1)

    result = papal.solve(loss, x_domain="box:0:1:3", x_constraint="x1+x2+x3<=1", y_domain="integer:0:2")
    assert result.value == pytest.approx(2 / (1 / worth).sum(), abs=1e-4)  # all three are made equally good


def test_float32_is_not_taken_for_noise_or_jumps():
    result = papal.solve(squared_distance, dtype="float32", **PLANE)
    assert result.status == "converged"
    assert result.value == pytest.approx(PLANE_VALUE, abs=1e-4)


def test_one_seed_gives_one_result_for_any_workers():
    options = {"seed": 5, "nanoseconds": 20, "particles": 150, "steps": 3, "refine": False, **PLANE}
    one, three = (papal.solve(squared_distance, workers=workers, **options) for workers in (1, 3))
    assert np.array_equal(one.x.points, three.x.points)


def test_a_result_prints_draws_and_writes_after_its_function_is_gone(tmp_path):
    result = pickle.loads(pickle.dumps(papal.solve(lambda x, y: smooth(x, y), out=tmp_path / "first", **BOX)))
    assert "converged" in repr(result)
    assert result._repr_png_().startswith(b"\x89PNG")
    paths = result.write(tmp_path / "second")
    assert len(paths) == 6
    for path in paths:
        assert path.read_bytes() == (tmp_path / "first" / path.name).read_bytes(), path.name
    assert json.loads((tmp_path / "second" / "summary.json").read_text())["settings"]["payoff"] == "<function lambda>"


def test_long_work_reports_progress():
    lines = []
    papal.solve(squared_distance, solver="wfr-da", steps=10**8, time_limit=2, progress=lines.append, **PLANE)
    assert any(line.startswith("wfr-da: step") for line in lines)


@pytest.mark.parametrize("payoff", [smooth, SMOOTH_FORMULA])
def test_score_takes_arrays(payoff):
    assert papal.score(payoff, [0.2], ([1, -1], [78, 22]), **BOX).exploitability < 1e-9
    # Against x = 0 the best reply gets 1. Against y = 0, it gets 0.
    assert papal.score(payoff, np.zeros((1, 1)), [0], **BOX).exploitability == pytest.approx(1, abs=1e-5)


def test_distance_takes_arrays():
    points = np.random.default_rng(1).normal(size=(200, 2))
    assert papal.distance(points, points + [3, 4]).w2 == pytest.approx(5)
    assert papal.distance(([0, 1], [0.75, 0.25]), [0]).w2 == pytest.approx(0.5)


def test_compare_samplers_ranks_a_function_as_it_does_the_formula(tmp_path):
    options = {"sampler": ["mala", "ula"], "quick": True, "settings": "default", "lambda2": 0.2, "out": tmp_path, **BOX}
    tables = [papal.compare_samplers(payoff, **options) for payoff in (waves, "sin(4*x*y)")]
    assert sorted(row["sampler"].split()[0] for row in tables[0]) == ["mala", "ula"]
    of_function, of_formula = ([run["gap"] for run in table.runs] for table in tables)
    assert of_function == pytest.approx(of_formula, rel=0.05)

    def steeper(x, y):
        return 3 * waves(x, y)

    steeper.__name__ = "waves"  # a function that has changed must not get the stored runs of the old one
    assert [run["gap"] for run in papal.compare_samplers(steeper, **options).runs] != of_function
