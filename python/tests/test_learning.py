"""Data, networks, starts and sums of products."""

import signal

import jax.numpy as jnp
import numpy as np
import pytest
import torch

import papal

BOX = {"x_domain": "box:-1:1", "y_domain": "box:-1:1", "progress": False}
BRIEF = {"solver": "adam-swarm", "steps": 400, "progress": False}
SAMPLES = np.random.default_rng(1).normal(0.6, 1, 150)


def two_groups():
    """Lines of slopes 1 and 3, on the same inputs. The slope 2 is best against the worse, with a loss of E[input²]."""
    inputs = np.random.default_rng(1).normal(size=(2000, 1)).astype(np.float32)
    return (inputs, inputs * np.float32([1, 3])), float((inputs**2).mean())


def test_a_module_plays_against_groups_on_batches():
    data, value = two_groups()
    network = torch.nn.Linear(1, 1, bias=False)
    torch.nn.init.ones_(network.weight)

    def loss(network, mixture, batch):
        return ((network(batch[0]) - batch[1]) ** 2).mean(0) @ mixture

    result = papal.solve(loss, x=network, y_domain="simplex:2", data=data, batch=64, **BRIEF)
    assert network.weight.item() == 1
    assert [atom.weight.item() for atom in result.x.atoms] == pytest.approx([2] * len(result.x.atoms), abs=0.05)
    assert result.lower - 1e-3 <= value <= result.upper + 1e-5 <= 1.1 * value
    assert result.bracket_method == "local"

    scored = papal.score(loss, network, np.array([[0.5, 0.5]]), y_domain="simplex:2", data=data, progress=False)
    assert (scored.value, scored.upper) == pytest.approx((2 * value, 4 * value), rel=1e-4)


def test_a_pytree_comes_back_in_its_own_form():
    data, value = two_groups()

    def loss(network, mixture, batch):
        return ((batch[0] @ network["layer"][0] - batch[1]) ** 2).mean(0) @ mixture

    result = papal.solve(loss, x={"layer": [jnp.ones((1, 1))]}, y_domain="simplex:2", data=data, batch=64, **BRIEF)
    assert result.x.atoms[0]["layer"][0].shape == (1, 1)
    assert value - 1e-5 <= result.upper <= 1.1 * value


def location(x, y, batch):
    """With λ1 = ½ the means solve x + y = 0 and y = x − E[batch]."""
    return y[..., 0] * (x[..., 0] - batch.mean())


@pytest.mark.parametrize("settings", [{"batch": 100}, {"sampler": "sgld"}])
def test_papal_runs_on_data(settings):
    sizes = set()

    def watched(x, y, batch):
        sizes.add(len(batch))
        return location(x, y, batch)

    game = {"lambda1": 0.5, "lambda2": 0.1, "particles": 100, "steps": 20, "inner_steps": 2, "progress": False}
    result = papal.solve(watched, data=SAMPLES, **game, **settings)
    # The batches' own error is about 0.02, and so is the particles'.
    assert result.x.mean[0] == pytest.approx(SAMPLES.mean() / 2, abs=0.15)
    assert result.answered_by == "papal"
    assert min(sizes) <= 100


def test_samplers_are_compared_on_data():
    game = {"lambda1": 0.5, "lambda2": 0.1, "data": SAMPLES, "batch": 50, "progress": False}
    small = {"seeds": 1, "particles": 16, "budget": 16, "settings": "default", "start": "warm"}
    comparison = papal.compare_samplers(location, sampler=["mala", "sgld"], **game, **small)
    assert {run["sampler"] for run in comparison.runs} == {"mala", "sgld"}


@pytest.mark.parametrize(("backend", "library"), [("numpy", np), ("torch", torch), ("jax", jnp)])
def test_a_sum_of_products_is_the_same_game(backend, library):
    def of_x(x):
        return library.stack([x.sum(-1) - 1, x[..., 0] * 0 + 1], -1)

    def of_y(y):
        return library.stack([y.sum(-1), 0 * y[..., 0]], -1)

    # With λ1 = ½, each coordinate's mean solves x + 3y = 0 and y = 3x − 1.
    game = {"x_domain": "real:3", "y_domain": "real:3", "lambda1": 0.5, "lambda2": 0.1, "progress": False}
    result = papal.solve(papal.SumOfProducts(of_x, of_y), backend=backend, particles=256, steps=25, **game)
    assert result.x.mean == pytest.approx([0.3] * 3, abs=4.5 * (0.1 / 256) ** 0.5)
    assert [each["form"] for each in result.summary["forms"]] == ["moments", "moments"]


def test_a_result_is_a_start_and_has_a_history(tmp_path):
    first = papal.solve("cos(3*x*y)+x/4", out=tmp_path, **BOX)
    for init in (first, tmp_path, (first.x, None)):
        assert papal.solve("cos(3*x*y)+x/4", init=init, **BOX).value == pytest.approx(first.value, abs=1e-8)
    assert (tmp_path / "history.csv").read_text().startswith("stage,")
    draws = first.y.sample(4000, seed=1)
    assert draws.mean(0) == pytest.approx(first.y.mean, abs=4.5 / 4000**0.5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"data": (np.zeros(5), np.zeros(6))}, "equally many rows"),
        ({"data": SAMPLES, "init": (np.array([[7.0]]), None)}, "init: x: row 1"),
        ({"data": SAMPLES, "init": (np.zeros((1, 2)), None)}, "2 coordinates"),
        ({"data": SAMPLES, "init": 3}, "init must be"),
        ({"batch": 5}, "needs a game with data"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(papal.UsageError, match=cause):
        papal.solve(lambda x, y, *batch: (x * y)[..., 0], **BOX, **arguments)


def test_the_payoff_of_a_pair_must_be_one_number():
    with pytest.raises(papal.PayoffError, match="one number"):
        papal.solve(lambda network, y: network(y), x=torch.nn.Linear(2, 3), y_domain="box:0:1:2", progress=False)


def test_ctrl_c_can_end_a_loop():
    calls = []

    def payoff(x, y):
        calls.append(1)
        if len(calls) == 150:
            signal.raise_signal(signal.SIGINT)
        return np.exp(-abs(x - y)[..., 0])

    with pytest.raises(KeyboardInterrupt) as raised:
        papal.solve(payoff, interrupt="raise", **BOX)
    assert raised.value.result.status == "interrupted"
