import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import papal

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))

import markov_game

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it finds processes in /proc")
BOXES = {"x_domain": "box:-1:1", "y_domain": "box:-1:1"}


def programs():
    lists = Path("/proc/self/task").glob("*/children")
    return sorted(int(child) for listed in lists for child in listed.read_text().split())


def error_on_diagonal(a):
    """The game diag(a, 1) is worth a / (a + 1)."""
    return abs(papal.solve(matrix=[[a, 0], [0, 1]]).value - a / (a + 1))


@linux_only
def test_one_program_serves_a_loop():
    error_on_diagonal(1)
    first = programs()
    assert max(error_on_diagonal(a) for a in range(2, 20)) < 1e-12
    assert len(first) == 1
    assert programs() == first


def test_a_task_leaves_nothing_to_the_next():
    def solved(shift):
        return papal.solve(lambda x, y: x[..., 0] * y[..., 0] + shift, **BOXES).value

    assert [solved(1), solved(2)] == pytest.approx([1, 2], abs=1e-6)
    with pytest.raises(papal.UsageError):
        papal.solve("x*", **BOXES)
    assert papal.solve("x*y+3", **BOXES).notes == papal.solve("x*y+3", **BOXES, seed=2).notes == []


def test_relative_paths_follow_the_caller(tmp_path, monkeypatch):
    for value in (1, 2):
        folder = tmp_path / str(value)
        folder.mkdir()
        (folder / "table.csv").write_text(f"{value},{value}\n{value},{value}\n")
        monkeypatch.chdir(folder)
        assert papal.solve(matrix=Path("table.csv")).value == pytest.approx(value)


def test_threads_do_not_share_a_program():
    with ThreadPoolExecutor(4) as threads:
        assert max(threads.map(error_on_diagonal, range(1, 80))) < 1e-12


@linux_only
def test_a_program_that_died_while_idle_is_replaced():
    error_on_diagonal(1)
    (program,) = programs()
    os.kill(program, signal.SIGKILL)
    os.waitid(os.P_PID, program, os.WEXITED | os.WNOWAIT)
    assert error_on_diagonal(2) < 1e-12


FORKS = """
import multiprocessing, os, pathlib, papal
def value(a):
    return papal.solve(matrix=[[a, 0], [0, 1]]).value * (a + 1) / a
def programs():
    return pathlib.Path(f"/proc/self/task/{os.getpid()}/children").read_text()
value(1)
before = programs()
with multiprocessing.get_context("fork").Pool(2) as pool:
    waiting = pool.map_async(value, range(1, 40))
    values = [value(a) for a in range(1, 40)] + waiting.get()
assert max(abs(v - 1) for v in values) < 1e-12
assert programs() == before
print(before)
"""


@linux_only
def test_forks_have_their_own_programs_and_none_outlives_its_caller():
    run = subprocess.run([sys.executable, "-W", "error", "-c", FORKS], check=True, capture_output=True, text=True)
    assert run.stderr == ""
    assert not Path("/proc", run.stdout.strip()).exists()


def test_a_solve_within_a_payoff_gets_another_program():
    inner = []

    def payoff(x, y):
        if not inner:
            inner.append(error_on_diagonal(3))
        return x[..., 0] * y[..., 0]

    assert papal.solve(payoff, **BOXES).value == pytest.approx(0, abs=1e-6)
    assert inner[0] < 1e-12


def test_the_big_match_has_its_known_answer():
    # Gillette's game. The first row ends it, in the state that pays 1 for ever or in the one that pays 0.
    discount = 0.5
    rewards = np.array([np.eye(2), np.ones((2, 2)), np.zeros((2, 2))])
    moves = np.eye(3)[np.array([[[1, 2], [0, 0]], [[1, 1], [1, 1]], [[2, 2], [2, 2]]])]
    values, rows, columns = markov_game.value_iteration(rewards, moves, discount)
    assert values[0] == pytest.approx(0.5 / (1 - discount), abs=1e-7)
    assert rows[0, 0] == pytest.approx((1 - discount) / (2 - discount), abs=1e-7)
    assert columns[0] == pytest.approx([0.5, 0.5], abs=1e-7)


def test_neither_player_of_the_example_gains_by_another_policy():
    rewards, moves = markov_game.intrusion()
    values, intruder, guard = markov_game.value_iteration(rewards, moves, markov_game.DISCOUNT)
    best = worst = np.zeros(len(values))
    for _ in range(400):  # each player's own decision problem, against the other's fixed policy
        best = np.einsum("sij,sj->si", rewards + markov_game.DISCOUNT * moves @ best, guard).max(axis=1)
        worst = np.einsum("sij,si->sj", rewards + markov_game.DISCOUNT * moves @ worst, intruder).min(axis=1)
    assert best == pytest.approx(values, abs=1e-6)
    assert worst == pytest.approx(values, abs=1e-6)
