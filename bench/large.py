"""The games of "go run ./bench large", and the scripts that a researcher would write for them."""

import argparse
import json
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

import papal

Payoff = Callable[[Array, Array], Array]
Strategy = tuple[Any, Any]  # its atoms, and their weights
Moments = tuple[Array, Array]  # Adam's
Network = dict[str, Array]
Data = tuple[Any, ...]
State = Any  # a pytree that jax.lax.scan carries

LAMBDA1, LAMBDA2 = 0.1, 0.02


def rank_game(dim: int, seed: int, own_terms: float = 0.005) -> Payoff:
    """tanh(xA + c)·C·sin(yB + c′)ᵀ, of rank 100, with a term of each player."""
    rng, rank = np.random.default_rng(seed), 100
    first, second = (jnp.asarray(rng.normal(size=(dim, rank)) * 2 / dim**0.5) for _ in range(2))
    shifts, coupling = jnp.asarray(rng.normal(size=(2, rank))), jnp.asarray(rng.normal(size=(rank, rank)) / rank)

    def payoff(x: Array, y: Array) -> Array:
        paired = (jnp.tanh(x @ first + shifts[0]) @ coupling) * jnp.sin(y @ second + shifts[1])
        return paired.sum(-1) + own_terms * ((x**2).sum(-1) - (y**2).sum(-1))

    return payoff


def adam(moments: Moments, slope: Array, step: Array, inertia: float = 0.9) -> tuple[Moments, Array]:
    """Returns the new moments, and the direction of the step."""
    mean, square = inertia * moments[0] + (1 - inertia) * slope, 0.999 * moments[1] + 0.001 * slope**2
    return (mean, square), mean / (1 - inertia**step) / (jnp.sqrt(square / (1 - 0.999**step)) + 1e-8)


def fields(payoff: Payoff, x: Strategy, y: Strategy) -> list[tuple[Array, Array]]:
    """Returns each player's losses and their slopes, at its own atoms."""
    loss_x = jax.value_and_grad(lambda z: payoff(z[None], y[0]) @ y[1])
    loss_y = jax.value_and_grad(lambda z: -payoff(x[0], z[None]) @ x[1])
    return [jax.vmap(loss_x)(x[0]), jax.vmap(loss_y)(y[0])]


def swarm_script(payoff: Payoff, dim: int, particles: int, steps: int, seed: int) -> list[Strategy]:
    """Weighted particles under optimistic Adam, whose answer is a mixture over the last third."""
    move, reweigh, inertia, snapshots = 0.05, 0.2, 0.3, 16  # the best of a few tries on these games

    def strategies(state: State) -> list[Strategy]:
        return [(points, jax.nn.softmax(logs)) for points, logs, _, _ in state]

    def step(state: State, t: Array) -> tuple[State, None]:
        pace, after = 1 - t / steps, []
        for own, (values, slopes) in zip(state, fields(payoff, *strategies(state)), strict=True):
            points, logs, moments, earlier = own
            moments, direction = adam(moments, 2 * slopes - earlier[1], t + 1, inertia)
            logs = jax.nn.log_softmax(logs - reweigh * pace * (2 * values - earlier[0]))
            after.append((jnp.clip(points - move * pace * direction, -1, 1), logs, moments, (values, slopes)))
        return after, None

    def stretch(state: State, ts: Array) -> tuple[State, list[Strategy]]:
        state, _ = jax.lax.scan(step, state, ts)
        return state, strategies(state)

    rng, zeros = np.random.default_rng(seed), jnp.zeros((particles, dim))
    starts = jnp.asarray(rng.uniform(-1, 1, (2, *zeros.shape)))
    state = [(points, zeros[:, 0], (zeros, zeros), (zeros[:, 0], zeros)) for points in starts]
    ts = jnp.arange(steps - steps % (3 * snapshots), dtype=float).reshape(3 * snapshots, -1)
    _, kept = jax.jit(lambda state: jax.lax.scan(stretch, state, ts))(state)
    return [(np.array(p[-snapshots:]).reshape(-1, dim), np.array(w[-snapshots:]).ravel() / snapshots) for p, w in kept]


def least_loss(loss: Callable[[Array], Array], own: Strategy) -> float:
    """Runs Adam from 512 random starts, and from 128 of a player's own atoms."""
    steps, rng = 250, np.random.default_rng(0)
    starts = jnp.concatenate([rng.uniform(-1, 1, (512, own[0].shape[1])), rng.choice(own[0], 128, p=own[1])])

    def step(state: State, t: Array) -> tuple[State, None]:
        moments, direction = adam(state[1], jax.grad(lambda z: loss(z).sum())(state[0]), t + 1)
        return (jnp.clip(state[0] - 0.1 * (1 - t / steps) * direction, -1, 1), moments), None

    (ends, _), _ = jax.lax.scan(step, (starts, (0 * starts, 0 * starts)), jnp.arange(steps, dtype=float))
    return float(min(loss(ends).min(), loss(starts).min()))


def exploitability(payoff: Payoff, answer: Sequence[Strategy]) -> float:
    """Judges any answer alike."""
    x, y = ((p[w > 1e-6], w[w > 1e-6] / w[w > 1e-6].sum()) for p, w in answer)
    lower = least_loss(lambda z: payoff(z[:, None], y[0][None]) @ y[1], x)
    upper = -least_loss(lambda z: -(x[1] @ payoff(x[0][:, None], z[None])), y)
    return upper - lower


def langevin_script(payoff: Payoff, dim: int, particles: int, steps: int, seed: int) -> tuple[Array, Array]:
    """Langevin descent-ascent. Returns both players' means and deviations, over the last two thirds."""
    step_size, equal = 0.2, jnp.full(particles, 1 / particles)

    def step(state: State, key: Array) -> tuple[State, Array]:
        points, earlier = state
        slopes = jnp.stack([own[1] for own in fields(payoff, (points[0], equal), (points[1], equal))])
        noise = jax.random.normal(key, points.shape)
        # The mean of two noises removes the step's bias to first order (Leimkuhler and Matthews, 2013).
        points += (2 * step_size * LAMBDA2) ** 0.5 * (noise + earlier) / 2 - step_size * (slopes + 2 * LAMBDA1 * points)
        return (points, noise), jnp.stack([points.mean(1), (points**2).mean(1)])

    zeros, keys = jnp.zeros((2, particles, dim)), jax.random.split(jax.random.key(seed), steps)
    mean, square = jax.jit(lambda: jax.lax.scan(step, (zeros, zeros), keys)[1][steps // 3 :].mean(0))()
    return mean.block_until_ready(), jnp.sqrt(square - mean**2)


def group_game(seed: int) -> tuple[Network, Data]:
    """A 64-16-10 network of 1,210 weights against the worst of four groups, whose labels have unequal noise."""
    rng, rows, groups = np.random.default_rng(seed), 8000, 4
    group = rng.choice(groups, rows, p=[0.55, 0.25, 0.12, 0.08])
    inputs = rng.normal(size=(rows, 64)) + rng.normal(size=(groups, 64))[group] / 2
    scores = np.tanh(inputs @ rng.normal(size=(64, 12)) / 8) @ rng.normal(size=(12, 10))
    labels = (scores + (0.3 + 0.3 * group[:, None]) * rng.gumbel(size=scores.shape)).argmax(1)
    shares = (np.eye(groups)[group] / np.bincount(group) * rows).astype(np.float32)
    first, second = jnp.asarray(rng.normal(size=(64, 16)) / 8), jnp.asarray(rng.normal(size=(16, 10)) / 4)
    network = {"w1": first, "b1": jnp.zeros(16), "w2": second, "b2": jnp.zeros(10)}
    return network, (inputs.astype(np.float32), labels, shares)


def group_losses(network: Network, batch: Data) -> Array:
    """The mean loss on each group."""
    inputs, labels, shares = batch
    logits = jnp.tanh(inputs @ network["w1"] + network["b1"]) @ network["w2"] + network["b2"]
    return jnp.asarray(-jax.nn.log_softmax(logits)[jnp.arange(len(labels)), labels] @ shares / len(labels))


def group_script(network: Network, data: Data, steps: int, seed: int) -> Strategy:
    """Adam for the network, and multiplicative weights for the groups."""
    data, batch = jax.tree.map(jnp.asarray, data), 128

    def step(state: State, t: Array) -> tuple[State, None]:
        network, moments, logs = state
        rows = jax.random.randint(jax.random.fold_in(jax.random.key(seed), t), (batch,), 0, len(data[0]))
        losses, pull = jax.vjp(lambda n: group_losses(n, tuple(part[rows] for part in data)), network)
        (slopes,), pace = pull(jax.nn.softmax(logs)), 1 - t / steps
        stepped = {name: adam(moments[name], slopes[name], t + 1) for name in network}
        network = {name: network[name] - 0.01 * pace * stepped[name][1] for name in network}
        return (network, {name: each[0] for name, each in stepped.items()}, logs + 0.02 * pace * losses), None

    start = network, {name: (0 * w, 0 * w) for name, w in network.items()}, jnp.zeros(4)
    trained = jax.jit(lambda: jax.lax.scan(step, start, jnp.arange(steps))[0][0])()
    return [{name: weights.block_until_ready() for name, weights in trained.items()}], [1]


def report(game: str, methods: dict[str, Callable[[], Any]], judge: Callable[[Any], float]) -> None:
    """Prints a line of JSON for each method. Its seconds include the compiling."""
    for method, run in methods.items():
        started = time.perf_counter()
        answer = run()
        seconds = time.perf_counter() - started
        print(json.dumps({"game": game, "method": method, "seconds": seconds, "error": judge(answer)}), flush=True)


def compare_on_rank(dim: int, seed: int) -> None:
    """The error is exploitability."""
    payoff, box = rank_game(dim, seed), f"box:-1:1:{dim}"

    def ours(limit: float) -> list[Strategy]:
        result = papal.solve(payoff, x_domain=box, y_domain=box, backend="jax", time_limit=limit, progress=False)
        return [(cloud.points, cloud.weights) for cloud in (result.x, result.y)]

    methods: dict[str, Callable[[], Any]] = {
        "script, 64 particles": partial(swarm_script, payoff, dim, 64, 3000, seed),
        "time_limit=8": partial(ours, 8),
        "time_limit=60": partial(ours, 60),
    }
    report(f"rank 100, {dim} + {dim}", methods, partial(exploitability, payoff))


def compare_regularised(dim: int, seed: int) -> None:
    """The error is that of the worst mean, in deviations. The reference is the script with far more particles."""
    payoff, space = rank_game(dim, seed, own_terms=0), f"real:{dim}"
    means, deviations = langevin_script(payoff, dim, 512, 6000, seed + 1)

    def ours() -> Array:
        game: dict[str, Any] = {"x_domain": space, "y_domain": space, "lambda1": LAMBDA1, "lambda2": LAMBDA2}
        result = papal.solve(payoff, backend="jax", time_limit=30, progress=False, **game)
        return jnp.stack([result.x.mean, result.y.mean])

    methods = {"script, 64 particles": lambda: langevin_script(payoff, dim, 64, 6000, seed)[0], "time_limit=30": ours}
    report(f"regularised, {dim} + {dim}", methods, lambda found: float((abs(found - means) / deviations).max()))


def compare_on_groups(seed: int) -> None:
    """The error is the worst group's loss."""
    network, data = group_game(seed)

    def ours(limit: float) -> Strategy:
        game: dict[str, Any] = {"x": network, "y_domain": "simplex:4", "data": data, "batch": 128}
        result = papal.solve(lambda n, y, batch: group_losses(n, batch) @ y, time_limit=limit, progress=False, **game)
        return result.x.atoms, result.x.weights

    def worst_loss(answer: Strategy) -> float:
        return float((jnp.asarray(answer[1]) @ jnp.stack([group_losses(atom, data) for atom in answer[0]])).max())

    methods: dict[str, Callable[[], Any]] = {
        "script, 4,000 steps": partial(group_script, network, data, 4000, seed),
        "script, 40,000 steps": partial(group_script, network, data, 40_000, seed),
        "time_limit=8": partial(ours, 8),
        "time_limit=30": partial(ours, 30),
    }
    report("worst group, 1,210 weights", methods, worst_loss)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the games")
    seed = parser.parse_args().seed
    compare_on_rank(50, seed)
    compare_on_rank(100, seed)
    compare_regularised(100, seed)
    compare_on_groups(seed)
