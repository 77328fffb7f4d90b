"""The seeds that a noisy payoff is given."""

import zlib
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ._clouds import Cloud

_RANGE = 2**32


class Seeds:
    """The clock decides how often a payoff is called to time it. So no seed depends on the number of earlier calls."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._scattered = np.random.default_rng(seed)
        self._repeats: Counter[int] = Counter()

    def of_pairs(self, count: int) -> list[int]:
        """Gives each scattered pair its own."""
        return [int(seed) for seed in self._scattered.integers(_RANGE, size=count)]

    def of_block(self, clouds: Sequence[Cloud]) -> int:
        """Gives one for a whole block, from its points and from how often it has been asked for."""
        block = zlib.crc32(b"".join(cloud.points.tobytes() for cloud in clouds))
        self._repeats[block] += 1
        return int(np.random.default_rng([self._seed, block, self._repeats[block]]).integers(_RANGE))
