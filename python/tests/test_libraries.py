"""A function computes what it would if its author called it, and a solve leaves its library as it was."""

import subprocess
import sys
import textwrap

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import torch

import papal

BOX = {"x_domain": "box:-2:2", "y_domain": "box:-1:1", "progress": False}


def around(centre, floor):
    """The game (x − centre)² + floor + 0.1·x·y, whose y takes the end with x's sign."""
    return floor + 0.1 * abs(centre) - 0.0025 if abs(centre) > 0.05 else floor + centre**2


def test_a_key_draws_the_users_own_numbers():
    def drawn(x, y):
        z = jax.random.normal(jax.random.key(0), (20,))
        return (x[..., 0] - z.mean()) ** 2 + z.var() + 0.1 * x[..., 0] * y[..., 0]

    z = np.asarray(jax.random.normal(jax.random.key(0), (20,)), np.float64)
    result = papal.solve(drawn, backend="jax", **BOX)
    assert result.status == "converged"
    assert result.lower <= around(z.mean(), z.var()) <= result.upper
    assert result.exploitability < 1e-5
    assert "other random numbers" in result.notes[0]
    assert "jax_enable_x64" in result.notes[0]


def scanned(x, y):
    start = jnp.zeros(jnp.broadcast_shapes(x.shape, y.shape)[:2], jnp.float32)
    total, _ = jax.lax.scan(lambda sum, _: (sum + (x[..., 0] - 0.5) ** 2 / 4, None), start, length=4)
    return total + 0.1 * x[..., 0] * y[..., 0]


def hashed(x, y):
    wrapped = jnp.arange(1, 2)[0] * 65536 * 65536  # 0 in 32 bits
    return (x[..., 0] - 0.5) ** 2 + 0.1 * x[..., 0] * y[..., 0] + (wrapped != 0)


@pytest.mark.parametrize("payoff", [scanned, hashed])
def test_a_function_that_float64_would_change_keeps_float32(payoff):
    result = papal.solve(payoff, backend="jax", **BOX)
    assert result.value == pytest.approx(around(0.5, 0), abs=1e-5)
    assert "computed in float32" in result.notes[0]


def test_a_function_that_float32_only_rounds_gets_float64():
    def offset(x, y):
        return (1e4 + (x[..., 0] - 0.3) ** 2 + 0.1 * x[..., 0] * y[..., 0]) - 1e4

    result = papal.solve(offset, backend="jax", **BOX)
    assert result.value == pytest.approx(around(0.3, 0), abs=1e-10)
    assert not any("float32" in note for note in result.notes)


def test_a_solve_leaves_jax_as_it_was():
    script = """
        import jax, jax.numpy as jnp, numpy as np, papal
        centre, order = np.array([0.3, 0.7]), np.array([1, 0])
        def plain(x, y):
            return (x[..., 0] - (x * 0 + centre)[..., order][..., 1]) ** 2 + 0.1 * x[..., 0] * y[..., 0]
        def descend(f):
            step = lambda z, _: (z - 0.1 * jax.grad(f)(z, z), None)
            return jax.grad(lambda z: jax.lax.scan(step, z, length=3)[0].sum())(jnp.ones(1))
        for f in (plain, jax.jit(plain)):
            before = descend(f), descend(plain)
            result = papal.solve(f, backend="jax", x_domain="box:-2:2", y_domain="box:-1:1", progress=False)
            assert abs(result.value - 0.0275) < 1e-12, result.value
            assert (descend(f), descend(plain)) == before and descend(f).dtype == "float32"
    """
    subprocess.run([sys.executable, "-c", textwrap.dedent(script)], check=True)


def test_a_solve_keeps_what_the_user_has_compiled():
    traces, centre = [], np.array([0.3])
    own = jax.jit(lambda z: traces.append(z.shape) or 2 * z)
    own(jnp.ones(3))
    papal.solve(lambda x, y: ((x - centre) ** 2 + 0.1 * x * y).sum(-1), backend="jax", **BOX)
    own(jnp.ones(3))
    assert len(traces) == 1


@pytest.mark.parametrize("keeps_graph", [True, False])
def test_a_torch_payoff_may_take_gradients(keeps_graph):
    def penalised(x, y):
        critic = ((x - 0.5) ** 2 / 2 + 0 * y).sum()
        (slope,) = torch.autograd.grad(critic, x, create_graph=keeps_graph)
        return (slope**2 + 0.1 * x * y).sum(-1)

    assert papal.solve(penalised, backend="torch", **BOX).value == pytest.approx(around(0.5, 0), abs=1e-9)


@pytest.mark.parametrize("narrow", [lambda a: torch.tensor(a).bfloat16(), lambda a: jnp.asarray(a, jnp.bfloat16)])
def test_clouds_may_be_bfloat16(narrow):
    assert papal.distance((narrow([0.0, 1.0]), narrow([1.0, 1.0])), [2.0, 3.0]).w2 == pytest.approx(2)


def test_a_mask_is_never_ignored():
    masked = np.ma.masked_equal([0.0, 1, 2, -999], -999)
    for call in (
        lambda: papal.distance(masked, [0.0, 1, 2]),
        lambda: papal.distance([masked, masked], np.zeros((2, 4))),
        lambda: papal.distance(([0.0, 1, 2, 3], masked), [0.0, 1, 2]),
        lambda: papal.solve("a[4]*x*y", param={"a": masked}, **BOX),
        lambda: papal.solve(matrix=masked.reshape(2, 2)),
    ):
        with pytest.raises(papal.UsageError, match="masked"):
            call()
    assert papal.distance(np.ma.masked_equal([0.0, 1, 2], -999), [0.0, 1, 2]).w2 == 0


def test_a_series_that_is_too_rough_for_lambda2_does_not_stand_in():
    def steep(x, y):
        return np.cosh(x[..., 0]) - np.cosh(y[..., 0]) + x[..., 0] * y[..., 0] + x[..., 0]

    wide = {"x_domain": "box:-35:35", "y_domain": "box:-35:35", "lambda1": 0, "lambda2": 0.1, "progress": False}
    result = papal.solve(steep, **wide)
    assert result.value == pytest.approx(-0.249962, abs=1e-4)
