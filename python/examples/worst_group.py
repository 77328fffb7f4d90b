"""Trains a classifier of handwritten digits for the digit that it does worst on.

    python python/examples/worst_group.py

It needs PyTorch. The training images are made lopsided: most of the eights and nines are left out.
"""

import torch
from robust_digits import BATCH, CLASSES, Images, new_network, split
from torch import Tensor, nn

import papal

RARE_DIGITS, KEPT_SHARE = (8, 9), 0.1
DECAY = 1e-3  # without it the network fits every digit, and no group is the worst
SECONDS = 10


def lopsided(images: Images) -> tuple[Tensor, Tensor, Tensor]:
    """Returns fewer images, with a row of shares for each. A mean of losses times shares is each digit's own mean."""
    pixels, labels = images
    is_kept = ~torch.isin(labels, torch.tensor(RARE_DIGITS)) | (torch.rand(len(labels)) < KEPT_SHARE)
    membership = nn.functional.one_hot(labels[is_kept], CLASSES).float()
    return pixels[is_kept], labels[is_kept], membership / membership.mean(0)


def digit_losses(network: nn.Module, batch: tuple[Tensor, Tensor, Tensor]) -> Tensor:
    """The mean loss on each digit."""
    pixels, labels, shares = batch
    return nn.functional.cross_entropy(network(pixels), labels, reduction="none") @ shares / len(labels)


def payoff(network: nn.Module, mixture: Tensor, batch: tuple[Tensor, Tensor, Tensor]) -> Tensor:
    """The adversary mixes the digits."""
    size = torch.stack([(weights**2).sum() for weights in network.parameters()]).sum()
    return digit_losses(network, batch) @ mixture + DECAY * size


def main() -> None:
    """Prints the weight that the adversary gives each digit, and the loss on it."""
    network = new_network(seed=1)
    data = lopsided(split(seed=1)[0])
    result = papal.solve(payoff, x=network, y_domain=f"simplex:{CLASSES}", data=data, batch=BATCH, time_limit=SECONDS)
    with torch.no_grad():
        losses = result.x.weights @ torch.stack([digit_losses(atom, data) for atom in result.x.atoms]).numpy()
    print(f"a local search puts the game's value between {result.lower:.4f} and {result.upper:.4f}")
    for digit, count in enumerate(data[1].bincount()):
        print(f"digit {digit}: {count:3} images, weight {result.y.mean[digit]:.3f}, loss {losses[digit]:.4f}")


if __name__ == "__main__":
    main()
