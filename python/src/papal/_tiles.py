"""How a block is cut for JAX.

JAX compiles a function anew for each shape, and the blocks of a solve have hundreds of shapes. So each block is cut
into tiles of a few fixed shapes, and the last tile is filled up with repeated points.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# A game with more coordinates gets the program's method for large games, whose blocks have few shapes.
MOST_SMALL = 20
LEAST_SIDE = 4


def sides(rows: int, columns: int, *, is_large: bool, is_dear: bool, has_gradient: bool) -> tuple[int, int]:
    """Returns a tile's shape. A dear pair is one of networks or of data, which is worth a shape that wastes little."""
    if is_dear and is_large:
        return _least_above(rows), _least_above(columns)
    if not is_large:
        return _most_below(rows, LEAST_SIDE, 16), _most_below(columns, LEAST_SIDE, 16)
    # One small shape serves for all the probes, which take less time than another would take to compile.
    few_pairs, least = 4096, 16
    if rows * columns < few_pairs and not has_gradient:
        return least, least
    return _most_below(rows, least, 2 if rows >= 64 else 4), _most_below(columns, least, 2 if columns >= 64 else 4)


def _most_below(count: int, side: int, ratio: int) -> int:
    """Returns the largest side that at most doubles the work, or the least one."""
    while side * ratio < 2 * count or side * ratio == 2 * count and ratio > 4:
        side *= ratio
    return side


def _least_above(count: int) -> int:
    return next((side for side in (1, 2, 4, 16, 32) if side >= count), 64)


def pieces(count: int, side: int) -> Iterator[tuple[slice, NDArray[np.intp]]]:
    """Yields each piece of a block's side, and the indices that fill a tile with it."""
    for first in range(0, count, side):
        yield slice(first, min(first + side, count)), np.minimum(np.arange(first, first + side), count - 1)
