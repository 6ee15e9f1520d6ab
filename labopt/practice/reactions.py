"""Invented reactions with plausible kinetics. The rate constants describe no real compounds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labopt.search.structures import Array

_GAS_CONSTANT = 8.314e-3  # kJ / (mol K)
_TIME_STEPS = 120
# How the second substrate differs from the first.
_DEGREES_MORE, _TIMES_LONGER, _SHARE_LEFT = 8, 1.3, 0.9


@dataclass(frozen=True, eq=False)
class Impurity:
    name: str
    at_most: float
    true_level: Callable[[Array], Array]
    noise_sd: float


@dataclass(frozen=True, eq=False)
class Reaction:
    key: str
    title: str
    story: str
    factors: tuple[dict[str, Any], ...]
    true_yield: Callable[[Array], Array]  # from rows of settings
    noise_sd: float
    budget: int
    impurity: Impurity | None = None


def _rate(at_80: float, energy: float, celsius: Array) -> Array:
    inverse_kelvin = 1 / (celsius + 273.15) - 1 / 353.15
    return np.asarray(at_80 * np.exp(-energy * inverse_kelvin / _GAS_CONSTANT))


def _mono_hydrolysis(rows: Array) -> Array:
    """Diester -> monoester -> diacid, in a reactor where cold, slow runs lose material."""
    celsius, minutes = np.atleast_2d(rows).T
    first, second = _rate(0.075, 48, celsius), _rate(0.0042, 88, celsius) + 0.0012
    gap = np.where(np.abs(first - second) < 1e-9, 1e-9, first - second)
    return np.asarray(100 * first / gap * (np.exp(-second * minutes) - np.exp(-first * minutes)))


def _cross_coupling(rows: Array) -> Array:
    """Halide + boronic acid -> product, while heat kills the catalyst and wastes the acid.

    The catalyst also couples the product with more acid.
    """
    celsius, hours, loading, acid = np.atleast_2d(rows).T
    couple, overcouple = _rate(0.3, 80, celsius), _rate(0.005, 60, celsius)
    deboronate, die = _rate(0.07, 105, celsius), _rate(0.1, 110, celsius)
    halide, product = np.ones_like(hours), np.zeros_like(hours)
    for share in np.diff(np.linspace(0, 1, _TIME_STEPS + 1) ** 2):
        span = share * hours
        # Exponential decay over each step stays within bounds however fast the reaction is.
        made = np.minimum(-halide * np.expm1(-couple * loading * acid * span), acid)
        overcoupled = -product * np.expm1(-overcouple * loading**2 * acid**2 * span)
        lost = np.minimum(overcoupled, acid - made)
        halide, product = halide - made, product + made - lost
        acid = (acid - made - lost) * np.exp(-deboronate * span)
        loading = loading * np.exp(-die * span)
    return np.asarray(100 * product)


# How fast each couples, how fast it strips the halide off instead, and how fast its catalyst dies.
_LIGANDS = {
    "BINAP": (0.25, 0.6, 0.5),
    "Xantphos": (0.5, 0.22, 0.7),
    "XPhos": (1.3, 3.0, 0.5),
    "dppf": (0.2, 1.0, 1.5),
}
# How each speeds the coupling, and the side reaction.
_BASES = {"K2CO3": (0.3, 0.4), "Cs2CO3": (1.0, 0.8), "NaOtBu": (1.6, 4.0)}


def _amination(rows: Array) -> tuple[Array, Array]:
    """The halide gives the amine or the plain arene, for as long as the catalyst lives."""
    celsius, hours, ligand, base = np.atleast_2d(rows).T
    couples, strips, dies = np.array([*_LIGANDS.values()])[ligand.astype(int)].T
    speeds, harms = np.array([*_BASES.values()])[base.astype(int)].T
    couple = couples * speeds * _rate(0.3, 70, celsius)
    strip = strips * harms * _rate(0.008, 110, celsius)
    die = dies * _rate(0.09, 75, celsius)
    working_hours = -np.expm1(-die * hours) / die
    converted = -100 * np.expm1(-(couple + strip) * working_hours)
    return converted * couple / (couple + strip), converted * strip / (couple + strip)


def _with_hindered_substrate(first: Reaction) -> Reaction:
    """It needs more heat and more time, and some of it is lost."""

    def as_for_the_first(rows: Array) -> Array:
        celsius, time, *others = np.atleast_2d(rows).T
        return np.column_stack([celsius - _DEGREES_MORE, time / _TIMES_LONGER, *others])

    impurity = None
    if first.impurity:
        level = first.impurity.true_level
        impurity = replace(first.impurity, true_level=lambda rows: level(as_for_the_first(rows)))
    return replace(
        first,
        key=f"{first.key}, second substrate",
        title=f"{first.title}, second substrate",
        story="This substrate is more hindered. The search starts from what the first one taught.",
        true_yield=lambda rows: _SHARE_LEFT * first.true_yield(as_for_the_first(rows)),
        budget=first.budget // 2,
        impurity=impurity,
    )


def _factor(name: str, unit: str, low: float, high: float, **keys: float) -> dict[str, Any]:
    return {"name": name, "unit": unit, "low": low, "high": high, **keys}


REACTIONS = {
    reaction.key: reaction
    for reaction in (
        Reaction(
            "hydrolysis",
            "Mono-hydrolysis of a diester",
            "Too cold or too short leaves diester; too hot or too long gives the diacid.",
            # Short first steps: with the usual ones, the structure would only ever contract.
            (
                _factor("Temperature", "°C", 20, 120, start=30, resolution=1, step=8),
                _factor("Time", "min", 5, 180, start=20, resolution=1, step=15),
            ),
            _mono_hydrolysis,
            noise_sd=2.0,
            budget=64,
        ),
        Reaction(
            "coupling",
            "Palladium cross-coupling",
            "Heat speeds the coupling, but kills the catalyst and wastes the boronic acid.",
            (
                _factor("Temperature", "°C", 40, 130, start=55, resolution=1),
                _factor("Time", "h", 0.5, 12, start=2, resolution=0.1),
                _factor("Catalyst", "mol%", 0.2, 5, start=1, resolution=0.1),
                _factor("Boronic acid", "equiv", 1, 2.5, start=1.2, resolution=0.05),
            ),
            _cross_coupling,
            noise_sd=2.5,
            budget=88,
        ),
        Reaction(
            "amination",
            "Amination: ligand, base and an impurity",
            "The most active catalyst also makes the plain arene, which must stay under 2 %.",
            (
                _factor("Temperature", "°C", 60, 130, start=70, resolution=1),
                _factor("Time", "h", 1, 16, start=3, resolution=0.5),
                {"name": "Ligand", "choices": list(_LIGANDS)},
                {"name": "Base", "choices": list(_BASES)},
            ),
            lambda rows: _amination(rows)[0],
            noise_sd=2.0,
            budget=64,
            impurity=Impurity("Arene", 2, lambda rows: _amination(rows)[1], noise_sd=0.15),
        ),
    )
}
SECOND_SUBSTRATES = {key: _with_hindered_substrate(first) for key, first in REACTIONS.items()}
SIMULATED = {each.key: each for each in (*REACTIONS.values(), *SECOND_SUBSTRATES.values())}
