"""Times linear games beside HiGHS, and how the cost grows with a polygon's sides and a table's rows.

Each line of output is a JSON object. "go run ./bench linear" prints them as a table.
"""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

import papal

Floats = NDArray[np.float64]

RANDOM = np.random.default_rng(1)
ROUNDS = 3  # the quickest of them counts, on both sides
AGREEMENT = 1e-7  # of the two values


def report(game: str, seconds: float, peer: str, peer_seconds: float, whole: float) -> None:
    """Prints one row."""
    print(json.dumps({"game": game, "seconds": seconds, "peer": peer, "peer_seconds": peer_seconds, "whole": whole}))


def quickest(work: Callable[[], float], rounds: int = ROUNDS) -> tuple[float, float]:
    """Returns the least seconds of some work, and its value."""
    seconds = []
    for _ in range(rounds):
        began = time.perf_counter()
        value = work()
        seconds.append(time.perf_counter() - began)
    return min(seconds), value


def command(flags: Sequence[str], table: Floats | None = None, rounds: int = ROUNDS) -> tuple[float, float, float]:
    """Runs papal solve, with the table as T. Returns the seconds of the command, those of its stages, and the value."""
    stages = []

    def run() -> float:
        done = subprocess.run([os.environ["PAPAL_PROGRAM"], "solve", "--json", *flags], check=True, capture_output=True)
        summary = json.loads(done.stdout)
        stages.append(sum(leg["seconds"] for leg in summary["route"]))
        return float(summary["value"])

    with tempfile.TemporaryDirectory() as folder:
        if table is not None:
            path = Path(folder, "table.csv")
            np.savetxt(path, table, delimiter=",", fmt="%.10g")
            flags = [*flags, f"--param=T=@{path}"]
        whole, value = quickest(run, rounds)
    return whole, min(stages), value


def beside_highs(game: str, flags: Sequence[str], table: Floats | None, highs: Callable[[], float]) -> None:
    """Times a game both ways, and insists on one value."""
    whole, seconds, value = command(flags, table)
    peer_seconds, peer_value = quickest(highs)
    if abs(value - peer_value) > AGREEMENT:
        raise SystemExit(f"{game}: the value is {value}, and HiGHS finds {peer_value}")
    report(game, seconds, "HiGHS", peer_seconds, whole)


def least_of_largest(rows: Floats | sparse.spmatrix, offsets: Floats, total: float) -> float:
    """The least, over x in the unit box with the given sum, of the largest of rows·x + offsets."""
    count, dim = rows.shape
    above = sparse.hstack([sparse.csr_matrix(rows), -np.ones((count, 1))])
    bounds = [(0, 1)] * dim + [(None, None)]
    return float(linprog(np.r_[np.zeros(dim), 1], above, -offsets, [np.r_[np.ones(dim), 0]], [total], bounds).fun)


def poker(hands: int = 100) -> None:
    """Von Neumann's poker: y[i] is the chance of a bet with hand i, and x[j] that of a call with hand j."""
    sign = np.sign(np.subtract.outer(np.arange(hands), np.arange(hands)))
    payoff = "sum(i,1,n,sum(j,1,n,(1-y[i])*sign(i-j)+y[i]*(1-x[j]+3*x[j]*sign(i-j))))/n^2"
    flags = [f"--payoff={payoff}", f"--param=n={hands}", f"--x-domain=box:0:1:{hands}", f"--y-domain=box:0:1:{hands}"]
    above, levels = np.c_[3 * sign - 1, -np.eye(hands)], (sign - 1).sum(axis=1)
    costs, bounds = np.r_[np.zeros(hands), np.ones(hands)], [(0, 1)] * hands + [(0, None)] * hands

    def highs() -> float:
        return float(linprog(costs, above, levels, bounds=bounds).fun / hands**2)

    beside_highs(f"poker, {hands} hands", flags, None, highs)


def cvar(days: int = 400, assets: int = 50, tail: int = 20) -> None:
    """A portfolio whose mean loss on the worst days is least."""
    returns = RANDOM.normal(0.001, 0.02, (days, assets))
    flags = [f"--payoff=-sum(t,1,{days},y[t]*sum(i,1,{assets},T[t][i]*x[i]))", f"--x-domain=simplex:{assets}"]
    flags += [f"--y-domain=box:0:{1 / tail}:{days}", f"--y-constraint=sum(t,1,{days},y[t])==1"]
    costs = np.r_[np.zeros(assets), np.full(days, 1 / tail), 1]
    above = sparse.hstack([-returns, -sparse.eye(days), -np.ones((days, 1))])
    budget, bounds = [np.r_[np.ones(assets), np.zeros(days + 1)]], [(0, None)] * (assets + days) + [(None, None)]

    def highs() -> float:
        return float(linprog(costs, above, np.zeros(days), budget, [1], bounds).fun)

    beside_highs(f"CVaR, {days} days and {assets} assets", flags, returns, highs)


def dense(size: int = 250) -> None:
    """A random matrix, on two simplices."""
    matrix = RANDOM.normal(size=(size, size))
    flags = [f"--payoff=sum(i,1,{size},sum(j,1,{size},T[i][j]*y[i]*x[j]))"]
    flags += [f"--x-domain=simplex:{size}", f"--y-domain=simplex:{size}"]
    beside_highs(f"dense, {size} + {size}", flags, matrix, lambda: least_of_largest(matrix, np.zeros(size), 1))


def security(targets: int = 1000, guards: int = 100) -> None:
    """Guards are spread over targets, of which y attacks one."""
    worth = RANDOM.uniform(1, 10, targets)
    flags = ["--payoff=T[y]*(1-x[y])", f"--x-domain=box:0:1:{targets}", f"--y-domain=integer:1:{targets}"]
    flags += [f"--x-constraint=sum(i,1,{targets},x[i])<={guards}"]
    rows = sparse.diags(-worth)
    beside_highs(f"security, {targets} targets", flags, worth, lambda: least_of_largest(rows, worth, guards))


def small_games(count: int = 300) -> None:
    """A loop in Python, timed for each game."""
    matrices = RANDOM.normal(size=(count, 3, 3))
    costs, budget, bounds = [0, 0, 0, -1], [[1, 1, 1, 0]], [(0, None)] * 3 + [(None, None)]

    def highs(matrix: Floats) -> float:
        return float(-linprog(costs, np.c_[-matrix.T, np.ones(3)], np.zeros(3), budget, [1], bounds).fun)

    seconds, total = quickest(lambda: sum(papal.solve(matrix=matrix).value for matrix in matrices))
    peer_seconds, peer_total = quickest(lambda: sum(highs(matrix) for matrix in matrices))
    if abs(total - peer_total) > AGREEMENT:
        raise SystemExit(f"the small games' values sum to {total}, and to {peer_total} by HiGHS")
    report("3 × 3, in a Python loop", seconds / count, "linprog", peer_seconds / count, seconds / count)


def polygons(payoff: str) -> None:
    """The same game with x in a regular polygon of 10 sides, and of 250."""

    def seconds(sides: int) -> float:
        angles = 2 * np.pi * np.arange(sides) / sides
        cuts = [f"--x-constraint={np.cos(angle):.15f}*x1{np.sin(angle):+.15f}*x2<=1" for angle in angles]
        return command([f"--payoff={payoff}", "--x-domain=box:-2:2:2", "--y-domain=box:-1:1", *cuts])[0]

    many = seconds(250)
    report(f"{payoff}, 250 sides", many, "10 sides", seconds(10), many)


def logistic(rows: int = 20_000, columns: int = 6) -> None:
    """A logistic regression whose features are all shifted by y, on so many rows and on ten times as many."""

    def seconds(count: int) -> float:
        features = RANDOM.normal(size=(count, columns))
        labels = np.sign(features @ np.linspace(-2, 2, columns) + RANDOM.logistic(size=count))
        margin = f"T[i][{columns + 1}]*sum(j,1,{columns},(T[i][j]+y[j])*x[j])"
        flags = [f"--payoff=mean(i,1,{count},log(1+exp(-{margin})))"]
        flags += [f"--x-domain=box:-10:10:{columns}", f"--y-domain=ball:{columns}:0.3"]
        return command(flags, np.c_[features, labels], rounds=1)[0]

    many = seconds(10 * rows)
    report(f"robust logistic regression, {10 * rows:,} rows", many, f"{rows:,} rows", seconds(rows), many)


if __name__ == "__main__":
    poker()
    cvar()
    dense()
    security()
    small_games()
    polygons("(x1-y)^2+x2*y")
    polygons("cos(3*(x1-y))+x2*y^2+x1")
    polygons("sin(3*x1*y)+x2*y")
    logistic()
