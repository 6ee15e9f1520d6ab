"""Between the engine's ideal points and settings that can be dialled.

The engine works along each factor's axis. Each of its points is run at the nearest allowed
settings, and the structure shifts onto the pivot's real settings; so it keeps its shape, and its
full dimension, however hard it is pressed against a bound.
"""

from dataclasses import replace

import numpy as np

from labopt.search import engine
from labopt.search.engine import Search
from labopt.search.structures import Array, offsets
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels


def built(setup: Setup, centre: Point, level: int, rng: np.random.Generator) -> Array:
    """A structure around `centre` whose step is a whole number of grid steps, at least one."""
    space, options, spanned = setup.space, setup.search, levels.spanned(setup)
    step, notch = levels.step_at(setup, level), levels.grid_step(setup, centre)
    step = np.where(
        space.is_log, np.maximum(step, notch), np.maximum(np.round(step / notch), 1) * notch
    )
    arms = offsets(options.structure, int(spanned.sum()), rng if options.perturb else None)
    shape = np.zeros((len(arms), len(centre)))
    shape[:, spanned] = arms
    origin = space.to_axes(space.rows([centre]))
    if options.structure == "simplex":
        # Its arms all point one way, so at an upper bound they must point inwards.
        step = np.where(origin[0] + step / 2 > space.to_axes(space.high), -step, step)
    return np.asarray(origin + shape * step)


def contraction(setup: Setup, pivot: Point, rng: np.random.Generator) -> engine.Contraction:
    if not setup.search.textbook:
        return lambda old: built(setup, pivot, old.level + 1, rng)
    if not setup.search.perturb:
        return engine.plain_contraction
    return engine.perturbed_contraction(setup.search.structure, levels.step_at(setup, 0), rng)


def dialled(setup: Setup, ideal: Array) -> tuple[Point, ...]:
    return tuple(setup.space.nearest(row) for row in setup.space.from_axes(ideal))


def on_pivot(setup: Setup, search: Search) -> Search:
    ideal = search.points[[search.pivot]]
    real = setup.space.to_axes(setup.space.rows(dialled(setup, ideal)))
    return replace(search, points=search.points + real - ideal)
