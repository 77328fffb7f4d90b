"""What each release of the package offered, and what it stored. These calls must keep working as they are."""

import inspect
import json
import pickle
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from games import BOX, SMOOTH_FORMULA, SMOOTH_VALUE, smooth, smooth_gradient

import papal

each_release = pytest.mark.parametrize("release", sorted((Path(__file__).parent / "released").iterdir()))


@each_release
def test_every_name_parameter_attribute_and_key_exists(release):
    api = json.loads((release / "api.json").read_text())
    assert set(api["names"]) <= set(papal.__all__)
    for name, released in api["parameters"].items():
        now = [[each.name, each.kind.name] for each in inspect.signature(getattr(papal, name)).parameters.values()]
        assert [each for each in now if each in released or each[1] != "KEYWORD_ONLY"] == released

    result = papal.solve(SMOOTH_FORMULA, **BOX)
    objects = {
        "Result": result,
        "Score": papal.score(SMOOTH_FORMULA, result.x, result.y, **BOX),
        "Distance": papal.distance([0, 1, 2], [0, 1]),
        "Cloud": result.x,
    }
    for name, attributes in api["attributes"].items():
        assert set(attributes) <= set(dir(objects[name]))
    for name, keys in api["summaries"].items():
        assert set(keys) <= set(objects[name].summary)


@each_release
def test_a_pickled_result_prints_draws_and_writes(release, tmp_path):
    result = pickle.loads((release / "result.pickle").read_bytes())
    assert "converged" in repr(result)
    assert result.png().startswith(b"\x89PNG")
    result.write(tmp_path)
    written = json.loads((tmp_path / "summary.json").read_text())
    assert result.summary["settings"].items() <= written.pop("settings").items()
    assert all(written[key] == value for key, value in result.summary.items() if key != "settings")


@pytest.mark.parametrize(
    ("payoff", "keywords"),
    [
        (None, {"game": "parrilo-3.2", "seed": np.int64(2), "time_limit": timedelta(minutes=5)}),
        ("a*x^2+2*x*y^2+y-5*x*y", {"params": {"a": 2}, "x_constraints": ["x<=1"], "time_limit": "5m", **BOX}),
        ("a*x^2+2*x*y^2+y-5*x*y", {"param": ["a=2"], "backend": "numpy", "lambda2": 0, "tol": None, **BOX}),
        (smooth, {"gradient": smooth_gradient, "dtype": "float64", "block_pairs": 10**4, "nanoseconds": 20, **BOX}),
        (smooth, {"solver": "double-oracle", "max_evaluations": 1e7, "workers": 1, "progress": False, **BOX}),
    ],
)
def test_the_calls_of_4fae7de(payoff, keywords):
    assert papal.solve(payoff, **keywords).value == pytest.approx(SMOOTH_VALUE, abs=1e-6)
