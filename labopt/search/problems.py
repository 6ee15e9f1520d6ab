"""The paper's eleven test problems. A function takes one point a row."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from labopt.search.structures import Array

Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Problem:
    function: Function
    minima: Array  # every local one, a row each
    is_stand_in: bool = False  # the paper does not give this one, so it is matched in kind only

    @property
    def dimension(self) -> int:
        return int(self.minima.shape[1])

    def errors(self, point: Array) -> tuple[float, float]:
        """The error in value and the distance, both to the nearest minimum."""
        distances = np.linalg.norm(self.minima - point, axis=1)
        here, least = self.function(np.array([point, self.minima[distances.argmin()]]))
        return float(abs(here - least)), float(distances.min())


def _rosen(points: Array) -> Array:
    x, y = points.T
    return np.asarray(100 * (y - x**2) ** 2 + (1 - x) ** 2)


def _camel(points: Array) -> Array:
    x, y = points.T
    return np.asarray((4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + 4 * (y**2 - 1) * y**2)


def _ill(a: float, minimum_y: float) -> Problem:
    def function(points: Array) -> Array:
        xx, yy = (points**2).T
        r4 = (xx + yy) ** 2
        return np.asarray(a * xx + yy - r4 + r4**2 / a)

    return Problem(function, np.array([[0, 0], [0, minimum_y], [0, -minimum_y]]))


def _powell(points: Array) -> Array:
    a, b, c, d = points.T
    return np.asarray((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4)


def _sincusp(points: Array) -> Array:
    return np.asarray((points**2 @ np.arange(1.0, 6.0)) ** 0.25)


def _smalla(points: Array) -> Array:
    values = (points**2).sum(axis=1)
    s = values - 20 * points[:, 0] + 100  # the squared distance to the well at (10, 0, 0, 0, 0)
    if (in_well := s < 0.98).any():
        values[in_well] -= 110 * np.exp(-s[in_well] / (1 - s[in_well]))
    return np.asarray(values)


def _quadratic(dimension: int, least: float, most: float) -> Problem:
    """Curvatures in geometric steps, along the cosine basis so that none follows an axis."""
    index = np.arange(dimension) + 0.5
    basis = np.sqrt(2 / dimension) * np.cos(np.pi / dimension * np.outer(index, index))
    curvatures = np.geomspace(least, most, dimension)
    return Problem(lambda x: (x @ basis) ** 2 @ curvatures, np.zeros((1, dimension)), True)


_CAMEL_MINIMA = np.array([[0.089842, -0.712656], [1.703607, -0.796084], [1.607105, 0.568651]])

PROBLEMS = {
    "rosen": Problem(_rosen, np.ones((1, 2))),
    "camel": Problem(_camel, np.vstack([_CAMEL_MINIMA, -_CAMEL_MINIMA])),
    "ill3a": _ill(10, 1.386952),
    "ill3b": _ill(1e4, 8.394006),
    "powell": Problem(_powell, np.zeros((1, 4))),
    "sincusp": Problem(_sincusp, np.zeros((1, 5))),
    "smalla": Problem(_smalla, np.array([[0.0, 0, 0, 0, 0], [9.910620, 0, 0, 0, 0]])),
    "quad6": _quadratic(6, 1, 10),
    "quad6bad": _quadratic(6, 1e-6, 1),
    "quad10": _quadratic(10, 1, 10),
    "quad10bad": _quadratic(10, 1e-6, 1),
}
