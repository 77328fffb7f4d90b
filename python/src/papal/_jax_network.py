"""JAX pytrees as players."""

from typing import Any, Literal

import jax
import jax.numpy as jnp
import numpy as np

from ._backends import Function, check_one_number
from ._clouds import Floats, Form
from ._errors import UsageError


def _is_weights(leaf: object) -> bool:
    return isinstance(leaf, float) or hasattr(leaf, "dtype") and jnp.issubdtype(leaf.dtype, jnp.floating)


class Pytree:
    """Its floating leaves are the weights. Any others stay as they are."""

    library: Literal["jax"] = "jax"

    def __init__(self, tree: Any) -> None:
        self._tree = tree
        self.size = sum(np.size(leaf) for leaf in jax.tree.leaves(tree) if _is_weights(leaf))
        self.dtype = "float64" if jnp.zeros(()).dtype == np.float64 else "float32"

    def point(self, atom: Any) -> Floats:
        own, given = jax.tree.leaves(self._tree), jax.tree.leaves(atom)
        if [np.shape(leaf) for leaf in own] != [np.shape(leaf) for leaf in given]:
            raise UsageError("a pytree's leaves have other shapes than those of the player")
        weights = [np.ravel(leaf) for leaf, like in zip(given, own, strict=True) if _is_weights(like)]
        return np.concatenate(weights, dtype=np.float64)

    def atom(self, point: Any) -> Any:
        leaves, structure = jax.tree.flatten(self._tree)
        weights = [i for i, leaf in enumerate(leaves) if _is_weights(leaf)]
        ends = np.cumsum([np.size(leaves[i]) for i in weights])
        for i, part in zip(weights, jnp.split(jnp.asarray(point), ends[:-1]), strict=True):
            leaves[i] = part.reshape(np.shape(leaves[i])).astype(jnp.result_type(leaves[i]))
        return jax.tree.unflatten(structure, leaves)


def batched(payoff: Function, forms: tuple[Form | None, Form | None]) -> Function:
    """Maps the payoff of one pair over a block. What depends on one player alone is computed just once."""

    def of_pair(x: jax.Array, y: jax.Array, extra: tuple[Any, ...]) -> jax.Array:
        atoms = [point if form is None else form.atom(point) for form, point in zip(forms, (x, y), strict=True)]
        result = jnp.asarray(payoff(*atoms, *extra))
        check_one_number(result.shape)
        return result.reshape(())

    of_block = jax.vmap(jax.vmap(of_pair, (None, 0, None)), (0, None, None))
    return lambda x, y, *extra: of_block(x[:, 0], y[0], extra)
