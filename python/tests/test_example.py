import sys
from pathlib import Path

import numpy as np
import pytest
import torch

sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))

import own_method
import robust_digits
import worst_group


def test_the_attack_is_within_bounds_and_breaks_plain_training():
    training, held_out = robust_digits.split(1)
    plain, _ = robust_digits.train_against_one(training, seed=1, sign_step=0, steps=500)
    accuracy, worst = robust_digits.attack(plain, held_out, 1, starts=16)
    assert worst.abs().max() <= robust_digits.RADIUS + 1e-7
    attacked, clean = robust_digits.accuracies(
        plain, robust_digits.margins(plain, held_out, torch.stack([worst, 0 * worst]))
    )
    assert attacked.item() == pytest.approx(accuracy)
    assert accuracy < 0.7 < 0.9 < clean


def test_the_shares_give_each_digit_its_own_mean():
    network = robust_digits.new_network(1)
    pixels, labels, shares = worst_group.lopsided(robust_digits.split(1)[0])
    expected = torch.nn.functional.cross_entropy(network(pixels[labels == 8]), labels[labels == 8])
    assert worst_group.digit_losses(network, (pixels, labels, shares))[8].item() == pytest.approx(
        expected.item(), rel=1e-5
    )


def test_the_new_methods_reach_their_figures(tmp_path):
    own_method.main(tmp_path, quick=True)
    for figure, name in [("samplers/papal-gradients", "barker"), ("solvers/coupled-evaluations", "optimistic")]:
        assert name in (tmp_path / f"{figure}.svg").read_text(encoding="utf-8")


def test_barkers_proposal_keeps_a_gaussian():
    chains, rng = 40_000, np.random.default_rng(1)
    z = own_method.barker(rng.standard_normal((chains, 1)), lambda z: (z[:, 0] ** 2 / 2, z.copy()), 2.0, 20, rng)
    assert z.var() == pytest.approx(1, abs=5 * np.sqrt(2 / chains))
