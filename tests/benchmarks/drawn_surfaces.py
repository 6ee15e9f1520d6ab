"""Kinds of response, of which each seed draws a new one: no planner can be tuned to its places.

Each has two to five factors from 0 to 1, and reaches 70 to 95.
"""

import numpy as np

from tests.benchmarks.surfaces import Surface, unit_factors

_WAVES = 120


def waves(rng, count, usual_length):
    """A random field as rough as a Matérn 5/2 one, about 0 with an SD of 1."""
    lengths = usual_length * np.exp(0.5 * rng.normal(size=(count, 1)))
    frequencies = rng.normal(size=(count, _WAVES)) / np.sqrt(rng.chisquare(5, _WAVES) / 5) / lengths
    phases = rng.uniform(0, 2 * np.pi, _WAVES)
    return lambda rows: np.cos(rows @ frequencies + phases).sum(axis=1) * (2 / _WAVES) ** 0.5


def bell(rng, count, usual_width):
    """A hill of height 1, whose axes run across the factors'."""
    centre = rng.uniform(0, 1, count)
    axes = np.linalg.qr(rng.normal(size=(count, count)))[0]
    widths = usual_width * np.exp(0.3 * rng.normal(size=count))
    return lambda rows: np.exp(-0.5 * np.square((rows - centre) @ axes / widths).sum(axis=1))


def _smooth(rng):
    count = rng.integers(3, 6)
    field = waves(rng, count, 1.1)
    return count, lambda rows: np.logaddexp(0, 1 + 1.5 * field(rows))


def _rugged(rng):
    count = rng.integers(2, 5)
    field = waves(rng, count, 0.45)
    return count, lambda rows: np.logaddexp(0, 2 + field(rows))


def _kinetic(rng):
    """A product that forms, competes and decays. The factors are heat, time and amounts."""
    count = rng.integers(2, 6)
    heats = rng.uniform(2, 7, (1, 3))
    orders = rng.choice([-1.0, 0.0, 0.0, 1.0, 1.0, 2.0], (count - 2, 3))
    at_the_centre = np.exp(rng.normal([0.7, -2.5, -2.0], 0.8))
    folds = np.exp(rng.uniform(1, 3, count - 1))  # the highest setting over the lowest

    def response(rows):
        amounts = (1 + (folds - 1) * rows[:, 1:]) / ((1 + folds) / 2)
        logs = (rows[:, :1] - 0.5) @ heats + np.log(amounts[:, 1:]) @ orders
        form, side, decay = (at_the_centre * np.exp(logs) * amounts[:, :1]).T
        return form * (np.exp(-decay) - np.exp(-form - side)) / (form + side - decay)

    return count, response


def _one_hill(rng):
    count = rng.integers(2, 6)
    return count, bell(rng, count, 0.18 * count**0.5)


def _narrow_hill(rng):
    count = rng.integers(2, 4)
    return count, bell(rng, count, 0.06 * count)


def _two_hills(rng):
    count = rng.integers(2, 4)
    broad, narrow = bell(rng, count, 0.18 * count**0.5), bell(rng, count, 0.12 * count**0.5)
    return count, lambda rows: (0.8**4 * broad(rows) ** 4 + narrow(rows) ** 4) ** 0.25


def _drawer(name, shape):
    def draw(seed):
        rng = np.random.default_rng([seed, 11, *name.encode()])
        count, response = shape(rng)
        size = (
            rng.uniform(70, 95) / response(rng.uniform(-0.2, 1.2, (4000, count)).clip(0, 1)).max()
        )
        return Surface(name, unit_factors(count), lambda rows: size * response(rows))

    return draw


def kinds():
    shapes = [_smooth, _rugged, _kinetic, _one_hill, _narrow_hill, _two_hills]
    return {shape.__name__[1:]: _drawer(shape.__name__[1:], shape) for shape in shapes}
