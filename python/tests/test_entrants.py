"""Samplers and solvers that are written in Python."""

import itertools

import numpy as np
import pytest

import papal


def mala(z, energy, step, steps, rng):
    u, gradient = energy(z)
    for _ in range(steps):
        noise = rng.standard_normal(z.shape)
        proposal = z - step * gradient + np.sqrt(2 * step) * noise
        new_u, new_gradient = energy(proposal)
        back = np.sum((z - proposal + step * new_gradient) ** 2, axis=1) / (4 * step)
        accepted = np.log(rng.random(len(z))) < u - new_u - back + np.sum(noise**2, axis=1) / 2
        z[accepted], u[accepted], gradient[accepted] = proposal[accepted], new_u[accepted], new_gradient[accepted]
    return z


def too_hot(z, energy, step, steps, rng):
    """Is MALA at 1.5 times the temperature."""
    return mala(z, lambda points: [part / 1.5 for part in energy(points)], step, steps, rng)


def descent_ascent(game, x, y, rng, step=0.5):
    noise = np.sqrt(2 * step * game.lambda2)
    while True:
        drift_x = game.field("x", x, y)[1] + 2 * game.lambda1 * x
        drift_y = -game.field("y", y, x)[1] + 2 * game.lambda1 * y
        x = game.project("x", x - step * drift_x + noise * rng.standard_normal(x.shape))
        y = game.project("y", y - step * drift_y + noise * rng.standard_normal(y.shape))
        yield x, y


def logs_of(comparison, name, column):
    return np.log([run[column] for run in comparison.runs if name in (run.get("sampler"), run.get("solver"))])


def errors_apart(a, b):
    """Gives the difference of two means, in standard errors."""
    return (a.mean() - b.mean()) / np.sqrt(a.var(ddof=1) / len(a) + b.var(ddof=1) / len(b))


@pytest.fixture(scope="module")
def samplers(tmp_path_factory):
    out = tmp_path_factory.mktemp("samplers")
    terms = {"settings": "default", "precondition": "none", "seeds": 10, "particles": 2400, "budget": 1200}
    entrants = [mala, too_hot, "mala"]
    return out, papal.compare_samplers(game="rotated:2", samplers=entrants, out=out, progress=False, **terms)


@pytest.mark.parametrize("measure", ["gap", "kl", "w2", "bias"])
def test_mala_in_python_is_level_with_ours_and_a_planted_bias_is_caught(samplers, measure):
    _, comparison = samplers
    ours, python, biased = (logs_of(comparison, name, measure) for name in ("mala", "mala-python", "too-hot"))
    assert abs(errors_apart(python, ours)) < 5
    assert errors_apart(biased, ours) > 5


def test_a_python_sampler_is_counted_as_ours_are_and_marked(samplers):
    out, comparison = samplers
    ours, python = (logs_of(comparison, name, "gradients") for name in ("mala", "mala-python"))
    assert python.mean() == pytest.approx(ours.mean(), abs=0.02)  # the last step may pass the budget
    rows = {row["sampler"].split()[0]: row for row in comparison}
    assert rows["mala-python"]["seconds"].endswith("in Python")
    assert "Python" not in rows["mala"]["seconds"]
    assert rows["too-hot"]["rank"] in ("3", "-")
    assert "mala-python" in (out / "rotated-gradients.svg").read_text(encoding="utf-8")


def test_a_python_solver_is_tuned_and_held_to_the_budget():
    budget = 30_000
    terms = {"budget": budget, "trials": 6, "seeds": 2, "particles": 16, "progress": False}
    comparison = papal.compare_solvers(game="coupled:1", solvers={"mine": descent_ascent, "rival": "l-da"}, **terms)
    runs = [run for run in comparison.runs if run["solver"] == "mine"]
    assert all(budget <= run["evaluations"] <= 1.05 * budget for run in runs)
    assert all(run["tuning_trials"] == terms["trials"] and run["language"] == "Python" for run in runs)
    assert {row["solver"] for row in comparison} == {"mine", "l-da"}
    start = papal.game("coupled:1")
    unmoved = papal.score(start, start.prior("x", 4000), start.prior("y", 4000))
    assert max(run["gap"] for run in runs) < unmoved.gap / 2


def test_a_python_solver_and_a_python_payoff_share_one_process():
    def payoff(x, y):
        return (x[..., 0] - 0.25) ** 2 - (y[..., 0] + 0.5) ** 2

    def compare(workers):
        domains = {"x_domain": "box:-1:1", "y_domain": "box:-1:1", "workers": workers, "progress": False}
        terms = {"budget": 2000, "trials": 2, "seeds": 2, "particles": 4}
        runs = papal.compare_solvers(payoff, solvers=[descent_ascent, "cp-mp"], **domains, **terms).runs
        return [run["relative_error"] for run in runs if run["solver"] == "descent-ascent"]

    errors = compare(workers=2)
    assert max(errors) < 1e-6
    assert errors == compare(workers=1)


def stays(game, x, y, rng):
    while True:
        yield x, y


def never_answers(game, x, y, rng):
    while True:
        game.payoff(x, y)


def runs_off(game, x, y, rng):
    yield x * np.inf, y


@pytest.mark.parametrize(("solver", "status"), [(stays, "ok"), (never_answers, "not applicable")])
def test_a_solver_that_would_never_end_is_stopped(solver, status):
    runs = papal.compare_solvers(game="bump", solvers=solver, quick=True, progress=False).runs
    assert runs[0]["status"] == status


@pytest.mark.parametrize(
    ("compare", "entrant", "error", "words"),
    [
        (papal.compare_samplers, lambda z: z, papal.UsageError, "must take"),
        (papal.compare_samplers, lambda z, energy, step, steps, rng: None, papal.UsageError, "must return its chains"),
        (papal.compare_samplers, lambda z, energy, step, steps, rng: energy(z[0]), papal.UsageError, "the shape"),
        (papal.compare_samplers, lambda z, energy, step, steps, rng: 1 / 0, ZeroDivisionError, "division"),
        (papal.compare_samplers, 3.5, papal.UsageError, "a name or a function"),
        (papal.compare_solvers, lambda game, x, y, rng: x, papal.UsageError, "a pair"),
        (papal.compare_solvers, runs_off, papal.Error, "runs-off has diverged.*not finite"),
    ],
)
def test_a_faulty_entrant_gets_an_error_that_names_the_fault(compare, entrant, error, words):
    with pytest.raises(error, match=words):
        compare(game="bump", quick=True, progress=False, **{compare.__name__.removeprefix("compare_"): [entrant]})


def test_an_answer_outside_the_domain_is_named():
    with pytest.raises(papal.Error, match="has failed.*outside"):
        papal.compare_solvers(game="townsend", solvers=lambda game, x, y, rng: (x + 100, y), quick=True, progress=False)


def test_divergence_on_some_seeds_is_a_result():
    calls = itertools.count()

    def flaky(game, x, y, rng):
        return x * (np.inf if next(calls) % 2 else 1), y

    with pytest.warns(RuntimeWarning, match="runs of flaky diverged"):
        ranking = papal.compare_solvers(game="townsend", solvers=flaky, quick=True, seeds=2, progress=False)
    assert sorted(run["status"] for run in ranking.runs if run["solver"] == "flaky") == ["diverged", "ok"]
    assert "flaky" in repr(ranking)
