"""The engine in a loop, for a function that a computer can evaluate."""

import math
import numbers
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labopt.errors import InputError
from labopt.search import engine
from labopt.search.structures import STRUCTURES, Array, offsets
from labopt.wording import listed, quoted


@dataclass(frozen=True)
class Result:
    x: Array  # the last pivot
    fun: float  # its value as measured, noise included
    nit: int
    nfev: int
    converged: bool  # False if `max_iterations` came before `stop_level`


def minimize(
    evaluate: Callable[[Array, float], ArrayLike],
    x0: ArrayLike,
    structure: str = "S_A",
    perturb: bool = False,
    seed: int = 0,
    *,
    step: float = 1.0,
    start_level: int = 4,
    stop_level: int = 16,
    k1: float = 1.0,
    k2: float = 0.1,
    eta: float = 1e-8,
    max_iterations: int = 100_000,
) -> Result:
    """Minimise by the direct search of Anderson and Ferris (2001).

    `evaluate(points, sigma)` returns one value for each row of `points`, with a standard error
    of at most `sigma`; infinity marks a point that cannot be used. The defaults are the settings
    that reproduce the paper's tables.
    """
    start = _start_point(x0)
    if not callable(evaluate):
        raise InputError(f"evaluate must be a function, not {quoted(evaluate)}.")
    _check_numbers(step=step, k1=k1, k2=k2, eta=eta, max_iterations=max_iterations)
    _check_numbers(start_level=start_level, stop_level=stop_level)
    if isinstance(perturb, np.ndarray) and perturb.size != 1:
        raise InputError(f"perturb must be true or false, not {quoted(perturb)}.")
    if not isinstance(structure, str) or structure not in STRUCTURES:
        raise InputError(f"structure is {quoted(structure)}; use {listed(STRUCTURES, 'or')}.")
    if not (0 < step < np.inf and k1 > 0 and k2 >= 0 and eta >= 0):
        raise InputError("step and k1 must be above 0, and k2 and eta at least 0.")
    if not 0 <= start_level < stop_level:
        raise InputError("start_level must be at least 0, and below stop_level.")

    try:
        rng = np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise InputError(f"seed must be a whole number from 0 up, not {quoted(seed)}.") from error
    contraction: engine.Contraction = engine.plain_contraction
    if perturb:
        contraction = engine.perturbed_contraction(structure, step * 2.0**start_level, rng)
    first = start + step * offsets(structure, len(start), rng if perturb else None)
    search = engine.begin(first, start_level)
    iterations = evaluations = 0
    while search.phase != "reflection" or (
        search.level < stop_level and iterations < max_iterations
    ):
        points, level = engine.ask(search)
        values = _measure(evaluate, points, engine.required_sigma(level, k1, k2))
        search, move = engine.tell(search, values, eta=eta, contraction=contraction)
        evaluations += len(points)
        iterations += move is not None
    converged = search.level >= stop_level
    pivot = search.points[search.pivot].copy()
    return Result(pivot, search.pivot_value, iterations, evaluations, converged)


def _check_numbers(**options: object) -> None:
    for name, value in options.items():
        is_huge = isinstance(value, int) and abs(value) > sys.float_info.max
        if is_huge or not isinstance(value, numbers.Real):
            raise InputError(f"{name} must be a number, not {quoted(value)}.")


def _start_point(x0: ArrayLike) -> Array:
    refusal = InputError("x0 must be a list of finite numbers, one for each variable.")
    try:
        start = np.atleast_1d(np.asarray(x0, dtype=float))
    except (TypeError, ValueError, OverflowError) as error:
        raise refusal from error
    if start.ndim != 1 or not start.size or not np.isfinite(start).all():
        raise refusal
    return start


def _measure(evaluate: Callable[[Array, float], ArrayLike], points: Array, sigma: float) -> Array:
    # A copy, so that a function that works in place cannot move the structure.
    returned = evaluate(points.copy(), sigma)
    try:
        values = np.asarray(returned, dtype=float).reshape(-1)
    except (TypeError, ValueError) as error:
        raise InputError(f"evaluate must return numbers, not {quoted(returned)}.") from error
    if len(values) != len(points):
        raise InputError(
            f"evaluate was given {len(points)} points and must return one value for each, "
            f"but it returned {len(values)}."
        )
    if math.isnan(values[values.argmin()]):  # argmin finds a NaN first
        raise InputError(f"evaluate returned NaN at {points[np.isnan(values)][0].tolist()}.")
    return values
