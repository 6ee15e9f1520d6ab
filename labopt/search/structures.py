"""Structures and the operations on them (section 2 of the paper). A row is a point."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_ARMS = {"cross": (1,), "S_A": (1, 2), "S_B": (1, 2, 3, 5)}
STRUCTURES = ("simplex", *_ARMS)


def offsets(kind: str, dimension: int, rng: np.random.Generator | None = None) -> Array:
    """A structure of unit step whose first point is the origin; perturbed if `rng` is given."""
    rows = [np.zeros((1, dimension))]
    for arm in _ARMS.get(kind, (1,)):
        axes = np.eye(dimension) if rng is None else _perturbed_axes(dimension, rng)
        rows += [axes] if kind == "simplex" else [arm * axes, -arm * axes]
    return np.vstack(rows)


def _perturbed_axes(dimension: int, rng: np.random.Generator) -> Array:
    # A draw can be all but singular, which eq. 2.1 forbids: such a one is drawn again.
    while True:
        axes = np.eye(dimension) + rng.uniform(-0.5, 0.5, (dimension, dimension))
        if np.linalg.svd(axes, compute_uv=False)[-1] > 1e-3:
            return axes


def reflect(points: Array, pivot: int) -> Array:
    return np.asarray(2 * points[pivot] - points)


def expand(points: Array, pivot: int) -> Array:
    return np.asarray(2 * points - points[pivot])


def contract(points: Array, pivot: int) -> Array:
    """Eq. 2.2."""
    return np.asarray((points + points[pivot]) / 2)


def size(points: Array) -> float:
    """D(S): the greatest distance between two points."""
    return float(np.linalg.norm(points[:, None] - points[None], axis=-1).max())


def flatness(points: Array) -> float:
    """d(S): the least reach of the structure, from any of its points and in any direction.

    Seen from point j, it is the inradius of the hull of ±(x_k - x_j); 0 for a flat structure.
    """
    from scipy.spatial import ConvexHull

    dimension = points.shape[1]
    if np.linalg.matrix_rank(points - points[0]) < dimension:
        return 0.0
    spokes = (np.vstack([points - origin, origin - points]) for origin in points)
    if dimension == 1:
        return min(float(ends.max()) for ends in spokes)
    return min(float(-ConvexHull(ends).equations[:, -1].max()) for ends in spokes)
