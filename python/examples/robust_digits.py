"""Trains a two-layer network on handwritten digits, against one perturbation that is added to every image.

    python python/examples/robust_digits.py --out out/robust

It needs PyTorch and Matplotlib. The data is the test part of "Optical Recognition of Handwritten Digits", by
E. Alpaydin and C. Kaynak, UCI Machine Learning Repository, doi 10.24432/C50P49, CC BY 4.0.
"""

import argparse
import copy
import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from matplotlib.figure import Figure
from torch import Tensor, nn

import papal

DATA = Path(__file__).resolve().parents[2] / "internal" / "space" / "digitdata" / "digits.csv"
SIDE, HIDDEN, CLASSES = 8, 32, 10
PIXELS = SIDE * SIDE
RADIUS = 0.15  # of the perturbation, in each pixel
TRAINING_IMAGES = 1200  # of 1,797
BATCH = 64
SECONDS = 30  # of the solve

# The rivals' network takes Adam's usual step. Their one adversary is tuned on each split, by the accuracy under attack
# on the training images.
RIVAL_STEPS, ADAM_STEP, SIGN_STEPS = 4000, 0.01, (0.004, 0.015, 0.06, 0.3)

Images = tuple[Tensor, Tensor]
"""Rows of pixels from 0 to 1, less the training images' mean, and their labels."""


@dataclass(frozen=True)
class Mixture:
    """A classifier that is drawn at random for each image. A plain one is a mixture of one."""

    networks: list[nn.Module]
    weights: Tensor


def split(seed: int) -> tuple[Images, Images]:
    """Returns the training images and the held-out ones."""
    table = np.random.default_rng(seed).permutation(np.loadtxt(DATA, delimiter=",", skiprows=1))
    pixels, labels = torch.tensor(table[:, :PIXELS] / 16).float(), torch.tensor(table[:, PIXELS]).long()
    pixels -= pixels[:TRAINING_IMAGES].mean(0)
    return (pixels[:TRAINING_IMAGES], labels[:TRAINING_IMAGES]), (pixels[TRAINING_IMAGES:], labels[TRAINING_IMAGES:])


def new_network(seed: int) -> nn.Module:
    """Every method starts from this one."""
    torch.manual_seed(seed)
    return nn.Sequential(nn.Linear(PIXELS, HIDDEN), nn.Tanh(), nn.Linear(HIDDEN, CLASSES))


def loss(network: nn.Module, perturbation: Tensor, batch: Images) -> Tensor:
    """The payoff of one network against one perturbation."""
    pixels, labels = batch
    return nn.functional.cross_entropy(network(pixels + perturbation), labels)


def train_mixed(training: Images, seed: int) -> papal.Result:
    """Solves the game, with no step to tune."""
    box = f"box:-{RADIUS}:{RADIUS}:{PIXELS}"
    return papal.solve(
        loss, x=new_network(seed), y_domain=box, data=training, batch=BATCH, time_limit=SECONDS, seed=seed
    )


def train_against_one(training: Images, seed: int, sign_step: float, steps: int = RIVAL_STEPS) -> list[Mixture]:
    """Runs Adam against one adversary, which takes steps of that size. With 0, that is plain training.

    Returns the last network, and the mean of those in the second half of the run.
    """
    network, perturbation = new_network(seed), torch.zeros(PIXELS, requires_grad=True)
    adam = torch.optim.Adam(network.parameters(), ADAM_STEP)
    mean = torch.optim.swa_utils.AveragedModel(network)
    for step, rows in enumerate(torch.randint(TRAINING_IMAGES, (steps, BATCH))):
        adam.zero_grad()
        perturbation.grad = torch.zeros(PIXELS)
        torch.autograd.backward(loss(network, perturbation, (training[0][rows], training[1][rows])))
        adam.step()
        with torch.no_grad():
            perturbation.add_(sign_step * perturbation.grad.sign()).clamp_(-RADIUS, RADIUS)
        if 2 * step >= steps:
            mean.update_parameters(network)
    return [Mixture([copy.deepcopy(each).requires_grad_(False)], torch.ones(1)) for each in (network, mean.module)]


def margins(classifier: Mixture, images: Images, perturbations: Tensor) -> Tensor:
    """The true class's logit less the largest other one, for each network, perturbation and image."""
    pixels, labels = images
    logits = torch.stack([network(pixels + perturbations[:, None]) for network in classifier.networks])
    truth = nn.functional.one_hot(labels, CLASSES).bool()
    return (logits * truth).sum(dim=3) - logits.masked_fill(truth, -torch.inf).amax(dim=3)


def accuracies(classifier: Mixture, margin: Tensor) -> Tensor:
    """For each perturbation."""
    return classifier.weights @ (margin > 0).float().mean(dim=2)


def attack(classifier: Mixture, images: Images, seed: int, starts: int) -> tuple[float, Tensor]:
    """Returns the least accuracy that a search finds on these very images, and the perturbation that gives it.

    It knows nothing of the training. It starts from random corners, and takes steps on a smoothed count of errors.
    """
    at_once, steps, first_step = 16, 40, 0.06
    corners = RADIUS * torch.randn(starts, PIXELS, generator=torch.Generator().manual_seed(seed)).sign()
    least, worst = 1.0, corners[0]
    for some in torch.split(corners, at_once):
        perturbations = some.clone()
        for step in range(steps):
            margin = margins(classifier, images, perturbations.requires_grad_())
            found, index = accuracies(classifier, margin).min(dim=0)
            if found < least:
                least, worst = found.item(), perturbations[index].detach()
            remaining = 1 - step / steps
            softness = 0.25 + 2 * remaining  # in logits
            errors = classifier.weights @ torch.sigmoid(-margin / softness).mean(dim=2)
            (slope,) = torch.autograd.grad(errors.sum(), perturbations)
            perturbations = (perturbations.detach() + first_step * remaining * slope.sign()).clamp(-RADIUS, RADIUS)
    return least, worst


def compare(seed: int) -> tuple[dict[str, Mixture], Images, papal.Result]:
    """Trains the classifiers on one split, and returns them with its held-out images and the solved game."""
    training, held_out = split(seed)

    def robustness(classifier: Mixture) -> float:
        return attack(classifier, training, seed, starts=16)[0]

    last, averaged = zip(*(train_against_one(training, seed, step) for step in SIGN_STEPS), strict=True)
    result = train_mixed(training, seed)
    networks = [network.requires_grad_(False) for network in result.x.atoms]
    classifiers = {
        "plain": train_against_one(training, seed, 0)[0],
        "one adversary": max(last, key=robustness),
        "one adversary, averaged": max(averaged, key=robustness),
        "mixed equilibrium": Mixture(networks, torch.tensor(result.x.weights).float()),
    }
    return classifiers, held_out, result


def draw(path: Path, attacks: dict[str, Tensor], adversary: papal.Cloud) -> None:
    """Shows the worst perturbation against each classifier, and the heaviest that the equilibrium plays."""
    figure = Figure(figsize=(2.2 * len(attacks), 5.4), layout="constrained")
    halves = np.ravel(np.array(figure.subfigures(2), dtype=object))
    heaviest = np.argsort(-adversary.weights)[: len(attacks)]
    rows = {
        "The worst perturbation found, and the accuracy under it": {name: t.numpy() for name, t in attacks.items()},
        f"The heaviest of the equilibrium's {len(adversary.weights)} perturbations": {
            f"atom {i + 1}, weight {adversary.weights[i]:.2f}": adversary.points[i] for i in heaviest
        },
    }
    for half, (heading, pictures) in zip(halves, rows.items(), strict=True):
        half.suptitle(heading)
        for axes, (title, pixels) in zip(half.subplots(1, len(attacks)), pictures.items(), strict=False):
            shown = axes.imshow(pixels.reshape(SIDE, SIDE), cmap="RdBu_r", vmin=-RADIUS, vmax=RADIUS)
            axes.set_title(title, fontsize="small")
            axes.set(xticks=[], yticks=[])
        half.colorbar(shown, ax=half.axes, shrink=0.8, ticks=[-RADIUS, 0, RADIUS], label="added to a pixel")
    figure.savefig(path, dpi=100)


def main() -> None:
    """Prints a row for each seed and method, and writes them with a picture of the first seed."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3], help="each gives a split and a run")
    parser.add_argument("--out", type=Path, default=Path("out/robust"), help="a folder for the table and the picture")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)

    table = [["seed", "method", "accuracy", "accuracy_under_attack"]]
    for seed in arguments.seeds:
        classifiers, held_out, result = compare(seed)
        print(f"seed {seed}: a local search puts the game's value between {result.lower:.3f} and {result.upper:.3f}")
        attacks = {}
        for name, classifier in classifiers.items():
            clean = accuracies(classifier, margins(classifier, held_out, torch.zeros(1, PIXELS))).item()
            attacked, worst = attack(classifier, held_out, seed, starts=208)
            attacks[f"{name}: {attacked:.2f}"] = worst
            table.append([str(seed), name, f"{clean:.3f}", f"{attacked:.3f}"])
            print(f"  {name:24} accuracy {clean:.3f}, under attack {attacked:.3f}", flush=True)
        if seed == arguments.seeds[0]:
            draw(arguments.out / "perturbations.png", attacks, result.y)
    with (arguments.out / "accuracy.csv").open("w", newline="") as file:
        csv.writer(file).writerows(table)


if __name__ == "__main__":
    main()
