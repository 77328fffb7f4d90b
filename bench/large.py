"""The games of "go run ./bench large", and the script that a researcher would write for them."""

import argparse
import json
import time

import jax
import jax.numpy as jnp
import numpy as np

import papal


def rank_game(dim, seed):
    """tanh(xA + c)·C·sin(yB + c′)ᵀ, of rank 100, with a term of each player."""
    rng, rank = np.random.default_rng(seed), 100
    first, second = (jnp.asarray(rng.normal(size=(dim, rank)) * 2 / dim**0.5) for _ in range(2))
    shifts, coupling = jnp.asarray(rng.normal(size=(2, rank))), jnp.asarray(rng.normal(size=(rank, rank)) / rank)

    def payoff(x, y):
        paired = (jnp.tanh(x @ first + shifts[0]) @ coupling) * jnp.sin(y @ second + shifts[1])
        return paired.sum(-1) + 0.005 * ((x**2).sum(-1) - (y**2).sum(-1))

    return payoff


def adam(moments, slope, step, inertia=0.9):
    mean, square = inertia * moments[0] + (1 - inertia) * slope, 0.999 * moments[1] + 0.001 * slope**2
    return (mean, square), mean / (1 - inertia**step) / (jnp.sqrt(square / (1 - 0.999**step)) + 1e-8)


def swarm_script(payoff, dim, particles, steps, seed):
    """Weighted particles under optimistic Adam, whose answer is a mixture over the last third."""
    move, reweigh, snapshots = 0.05, 0.2, 16  # the best of a few tries on these games

    def fields(x, y, a, b):
        loss_x = jax.value_and_grad(lambda z: payoff(z[None], y) @ b)
        loss_y = jax.value_and_grad(lambda z: -payoff(x, z[None]) @ a)
        return jax.vmap(loss_x)(x), jax.vmap(loss_y)(y)

    def step(state, t):
        sensed = fields(state[0][0], state[1][0], jax.nn.softmax(state[0][1]), jax.nn.softmax(state[1][1]))
        pace, after = 1 - t / steps, []
        for (points, logs, moments, earlier), (values, slopes) in zip(state, sensed, strict=True):
            moments, direction = adam(moments, 2 * slopes - earlier[1], t + 1, inertia=0.3)
            logs = jax.nn.log_softmax(logs - reweigh * pace * (2 * values - earlier[0]))
            after.append((jnp.clip(points - move * pace * direction, -1, 1), logs, moments, (values, slopes)))
        return after, None

    def stretch(state, ts):
        state, _ = jax.lax.scan(step, state, ts)
        return state, [(points, jax.nn.softmax(logs)) for points, logs, _, _ in state]

    rng, zeros = np.random.default_rng(seed), jnp.zeros((particles, dim))
    state = [(jnp.asarray(rng.uniform(-1, 1, zeros.shape)), zeros[:, 0], (zeros, zeros), (zeros[:, 0], zeros)) for _ in "xy"]
    ts = jnp.arange(steps - steps % (3 * snapshots), dtype=float).reshape(3 * snapshots, -1)
    _, kept = jax.jit(lambda state: jax.lax.scan(stretch, state, ts))(state)
    return [(np.array(p[-snapshots:]).reshape(-1, dim), np.array(w[-snapshots:]).ravel() / snapshots) for p, w in kept]


def exploitability(payoff, x, y):
    """Judges any answer alike: Adam from 512 random starts and from 128 of its own atoms."""
    steps, total = 250, 0.0
    x, y = ((p[w > 1e-6], w[w > 1e-6] / w[w > 1e-6].sum()) for p, w in (x, y))
    losses = (lambda z: payoff(z[:, None], y[0][None]) @ y[1], lambda z: -(x[1] @ payoff(x[0][:, None], z[None])))
    for loss, (points, weights) in zip(losses, (x, y), strict=True):
        rng = np.random.default_rng(0)
        starts = np.concatenate([rng.uniform(-1, 1, (512, points.shape[1])), rng.choice(points, 128, p=weights)])

        def step(state, t, loss=loss):
            moments, direction = adam(state[1], jax.grad(lambda z: loss(z).sum())(state[0]), t + 1)
            return (jnp.clip(state[0] - 0.1 * (1 - t / steps) * direction, -1, 1), moments), None

        starts = jnp.asarray(starts)
        (ends, _), _ = jax.lax.scan(step, (starts, (0 * starts, 0 * starts)), jnp.arange(steps, dtype=float))
        total -= float(min(loss(ends).min(), loss(starts).min()))
    return total


def group_game(seed):
    """A 64-16-10 network of 1,210 weights against the worst of four groups, whose labels have unequal noise."""
    rng, rows, groups = np.random.default_rng(seed), 8000, 4
    group = rng.choice(groups, rows, p=[0.55, 0.25, 0.12, 0.08])
    inputs = rng.normal(size=(rows, 64)) + rng.normal(size=(groups, 64))[group] / 2
    scores = np.tanh(inputs @ rng.normal(size=(64, 12)) / 8) @ rng.normal(size=(12, 10))
    labels = (scores + (0.3 + 0.3 * group[:, None]) * rng.gumbel(size=scores.shape)).argmax(1)
    shares = (np.eye(groups)[group] / np.bincount(group) * rows).astype(np.float32)
    network = {"w1": rng.normal(size=(64, 16)) / 8, "b1": np.zeros(16), "w2": rng.normal(size=(16, 10)) / 4, "b2": np.zeros(10)}
    return jax.tree.map(jnp.asarray, network), (inputs.astype(np.float32), labels, shares)


def group_losses(network, batch):
    inputs, labels, shares = batch
    logits = jnp.tanh(inputs @ network["w1"] + network["b1"]) @ network["w2"] + network["b2"]
    return -jax.nn.log_softmax(logits)[jnp.arange(len(labels)), labels] @ shares / len(labels)


def group_script(network, data, steps, seed):
    """Adam for the network, and multiplicative weights for the groups."""
    data, batch = jax.tree.map(jnp.asarray, data), 128

    def step(state, t):
        network, moments, logs = state
        rows = jax.random.randint(jax.random.fold_in(jax.random.key(seed), t), (batch,), 0, len(data[0]))
        losses, pull = jax.vjp(lambda n: group_losses(n, [part[rows] for part in data]), network)
        (slopes,), pace = pull(jax.nn.softmax(logs)), 1 - t / steps
        stepped = {name: adam(moments[name], slopes[name], t + 1) for name in network}
        network = {name: network[name] - 0.01 * pace * stepped[name][1] for name in network}
        return (network, {name: each[0] for name, each in stepped.items()}, logs + 0.02 * pace * losses), None

    start = network, {name: (0 * w, 0 * w) for name, w in network.items()}, jnp.zeros(4)
    return jax.block_until_ready(jax.jit(lambda: jax.lax.scan(step, start, jnp.arange(steps))[0][0])())


def report(game, method, run, judge):
    started = time.perf_counter()
    answer = run()
    seconds = time.perf_counter() - started
    print(json.dumps({"game": game, "method": method, "seconds": seconds, "error": judge(answer)}), flush=True)


def compare_on_rank(dim, seed, limits):
    payoff, name = rank_game(dim, seed), f"rank 100, {dim} + {dim}"
    box = {"x_domain": f"box:-1:1:{dim}", "y_domain": f"box:-1:1:{dim}", "backend": "jax", "progress": False}

    def ours(limit):
        result = papal.solve(payoff, time_limit=limit, seed=seed, **box)
        return [(cloud.points, cloud.weights) for cloud in (result.x, result.y)]

    def judge(answer):
        return exploitability(payoff, *answer)

    report(name, "script, 64 particles", lambda: swarm_script(payoff, dim, 64, 3000, seed), judge)
    for limit in limits:
        report(name, f"time_limit={limit:g}", lambda limit=limit: ours(limit), judge)


def compare_on_groups(seed, limits):
    (network, data), name = group_game(seed), "worst group, 1,210 weights"

    def ours(limit):
        game = {"x": network, "y_domain": "simplex:4", "data": data, "batch": 128, "progress": False}
        result = papal.solve(lambda n, y, batch: group_losses(n, batch) @ y, time_limit=limit, seed=seed, **game)
        return result.x.atoms, result.x.weights

    def judge(answer):
        return float(sum(weight * group_losses(atom, data) for atom, weight in zip(*answer, strict=True)).max())

    for steps in (4000, 40_000):
        report(name, f"script, {steps:,} steps", lambda steps=steps: ([group_script(network, data, steps, seed)], [1]), judge)
    for limit in limits:
        report(name, f"time_limit={min(limit, 30):g}", lambda limit=limit: ours(min(limit, 30)), judge)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--limits", type=float, nargs="+", default=[8, 60])
    parser.add_argument("--dims", type=int, nargs="*", default=[50, 100])
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    for each in given.dims:
        compare_on_rank(each, given.seed, given.limits)
    compare_on_groups(given.seed, given.limits)
