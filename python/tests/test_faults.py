import os
import signal
import subprocess
import sys
import time
import traceback
from pathlib import Path

import numpy as np
import pytest
from games import BOX, PLANE, SMOOTH_VALUE, smooth, smooth_gradient, squared_distance

import papal

ENDLESS = {"solver": "wfr-da", "steps": 10**9, "particles": 10, **PLANE}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it finds processes in /proc")


def children(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def after_calls(count, action):
    calls = []

    def payoff(x, y):
        calls.append(None)
        if len(calls) == count:
            action()
        return squared_distance(x, y)

    return payoff


@pytest.mark.parametrize("count", [1, 300])
def test_an_exception_reaches_the_caller_with_its_traceback(count):
    def simulate():
        raise ZeroDivisionError("in the simulator")

    with pytest.raises(ZeroDivisionError, match="in the simulator") as caught:
        papal.solve(after_calls(count, simulate), **ENDLESS)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "simulate"


@pytest.mark.parametrize("backend", ["numpy", "torch", "jax"])
@pytest.mark.parametrize("payoff", [lambda x, y: x * y, lambda x, y: (x * y)[:, :, :].sum()])
def test_a_wrong_shape_is_named_with_a_point(payoff, backend):
    with pytest.raises(papal.PayoffError, match=r"has the shape .* x = \[.*y = \[") as caught:
        papal.solve(payoff, backend=backend, **BOX)
    assert len(caught.value.x) == 1


@pytest.mark.parametrize(
    ("payoff", "words"),
    [
        (lambda x, y: (x * y).sum(axis=1), "alone, but"),
        (lambda x, y: smooth(x, y) - smooth(x, y).mean(), "alone, but"),
        (lambda x, y: None, "not NoneType"),
        (lambda x, y: 1j * smooth(x, y), "not complex"),
    ],
)
def test_a_function_that_is_no_payoff_is_refused(payoff, words):
    with pytest.raises(papal.PayoffError, match=words):
        papal.solve(payoff, **BOX)


@pytest.mark.parametrize("options", [BOX, PLANE])
def test_a_nan_is_named_with_its_point(options):
    def holed(x, y):
        return np.where((x[..., 0] > 0.98) & (y[..., 0] > 0.9), np.nan, squared_distance(x, y))

    with pytest.raises(papal.PayoffError, match="is NaN at x = ") as caught:
        papal.solve(holed, **options)
    assert caught.value.x[0] > 0.98
    assert caught.value.y[0] > 0.9


@pytest.mark.parametrize("player", [0, 1])
def test_a_wrong_gradient_is_refused(player):
    def gradient(x, y):
        both = list(smooth_gradient(x, y))
        both[player] = both[player] * 1.05
        return both

    with pytest.raises(papal.PayoffError, match=f"gradient disagrees with differences: at {'xy'[player]} = "):
        papal.solve(smooth, gradient=gradient, **BOX)


def test_a_gradient_at_kinks_is_accepted():
    def gradient(x, y):
        return np.sign(x - y), np.sign(y - x)

    assert papal.solve(lambda x, y: abs(x - y)[..., 0], gradient=gradient, **BOX).value == pytest.approx(1)


def test_a_broken_graph_falls_back_on_differences():
    result = papal.solve(lambda x, y: smooth(x.detach(), y), backend="torch", tables=False, **BOX)
    assert result.value == pytest.approx(SMOOTH_VALUE, abs=1e-8)
    assert "automatic gradient disagrees" in result.notes[0]


def test_noise_is_noticed_and_measured():
    rng, deviation = np.random.default_rng(1), 0.01

    def noisy(x, y):
        exact = smooth(x, y)
        return exact + deviation * rng.normal(size=exact.shape)

    with pytest.warns(RuntimeWarning, match="noisy"):
        result = papal.solve(noisy, **BOX)
    assert (result.status, result.bracket_method) == ("unconverged", "fitted")
    assert sum("noisy" in note for note in result.notes) == 1
    assert result.noise == pytest.approx(deviation, rel=0.1)  # its standard error is 2%, and it has two digits
    assert papal.score(smooth, result.x, result.y, **BOX).exploitability < deviation / 3
    with pytest.warns(RuntimeWarning, match="noisy"):
        assert papal.score(noisy, result.x, result.y, **BOX).noise > 0


def test_noise_that_a_whole_block_shares_is_not_taken_for_a_wrong_axis():
    rng = np.random.default_rng(1)
    for _ in range(10):
        with pytest.warns(RuntimeWarning, match="noisy"):
            papal.score(lambda x, y: smooth(x, y) + rng.normal(), [0], [0], **BOX)


@pytest.mark.parametrize("domain", ["sphere:2", "sphere:3", "ball:2", "simplex:3", "torus:0:2*pi", "box:0:1;simplex:2"])
def test_a_smooth_payoff_draws_no_complaint_on_any_domain(domain):
    def gradient(x, y):
        return np.cos(x) * np.cos(y), -np.sin(x) * np.sin(y)

    def payoff(x, y):
        return (np.sin(x) * np.cos(y)).sum(-1)

    options = {"x_domain": domain, "y_domain": domain, "solver": "best-of-n", "particles": 4, "nanoseconds": 20}
    assert papal.solve(payoff, gradient=gradient, **options).notes == []


def test_a_jump_is_noticed_and_a_steep_slope_is_not():
    def notes_on(step):
        notes = []
        papal.score(lambda x, y: smooth(x, y) + 0.1 * step((x - y)[..., 0]), [0], [0], progress=notes.append, **BOX)
        return "".join(notes)

    assert "jumps" in notes_on(np.sign)
    assert "jumps" not in notes_on(lambda z: np.tanh(1e4 * z))


def test_printing_does_no_harm(capfd):
    def chatty(x, y):
        print("from Python")
        os.write(1, b"from C\n")
        x *= 1  # and so does writing to an argument
        return smooth(x, y)

    assert papal.solve(chatty, **BOX).value == pytest.approx(SMOOTH_VALUE)
    assert "from C" in capfd.readouterr().out


def test_ctrl_c_returns_the_best_answer_so_far():
    result = papal.solve(after_calls(500, lambda: signal.raise_signal(signal.SIGINT)), **ENDLESS)
    assert result.status == "interrupted"
    assert result.x.weights.sum() == pytest.approx(1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_ends_the_solve():
    def twice():
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        papal.solve(after_calls(100, twice), **ENDLESS)


@linux_only
def test_the_programs_death_is_an_error():
    def kill_program():
        (program,) = children(os.getpid())
        os.kill(program, signal.SIGKILL)

    with pytest.raises(papal.Error, match="ended by signal 9"):
        papal.solve(after_calls(100, kill_program), **ENDLESS)


@linux_only
def test_the_program_ends_with_its_caller():
    # A formula needs no replies, so the program must notice by itself.
    script = f"import papal; papal.solve('x1*y2+x2*y1', progress=lambda line: print(flush=True), **{ENDLESS})"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as caller:
        caller.stdout.readline()
        (program,) = children(caller.pid)
        caller.kill()

    def is_running():
        try:
            return Path(f"/proc/{program}/stat").read_text().split()[2] != "Z"
        except OSError:
            return False

    deadline = time.monotonic() + 60
    while is_running() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: papal.solve(smooth, x_domian="box:0:1"), "unknown keyword.*x_domain"),
        (lambda: papal.solve(smooth, x_domain="box:1:0"), "x_domain"),
        (lambda: papal.solve(smooth, particles=2.5, **BOX), "particles"),
        (lambda: papal.solve(smooth, backend="tensorflow"), "unknown backend"),
        (lambda: papal.solve(smooth, game="bump"), "exactly one"),
        (lambda: papal.solve("x*y", backend="jax"), "only with a payoff that is a function"),
        (lambda: papal.solve(3), "a formula or a function"),
        (lambda: papal.score(smooth, [0, 2], [0], **BOX), "x: row 2 has a point outside"),
        (lambda: papal.score(smooth, [[0, 1]], [0], **BOX), "2 coordinates"),
        (lambda: papal.score(smooth, [np.nan], [0], **BOX), "NaN"),
        (lambda: papal.distance(([0, 1], [1]), [0]), "weights have the shape"),
        (lambda: papal.distance((0, 1), [0]), "must be \\(points, weights\\)"),
        (lambda: papal.distance([[0, 1]], [0]), "coordinates"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(papal.UsageError, match=words):
        call()
