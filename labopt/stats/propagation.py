"""From the modelled quantities' uncertainty to that of the responses, which follow from them."""

from collections.abc import Callable

import numpy as np

from labopt.search.structures import Array


def reachable(responses: Callable[[Array], Array], means: Array, reach: Array) -> Array:
    """The least and the most of each response, as each quantity alone moves by its reach.

    The last axis runs over the quantities going in, and over the responses coming out.
    """
    moved = [
        responses(means + sign * alone * reach)
        for alone in np.eye(means.shape[-1])
        for sign in (-1, 1)
    ]
    return np.array([np.min(moved, axis=0), np.max(moved, axis=0)])
