"""Made-up responses of many kinds, each maximised on a scale of about 0 to 100."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit


@dataclass(frozen=True)
class Surface:
    """A noise-free response to rows of settings; a choice is given by its index."""

    name: str
    factors: dict
    response: object
    choices: dict = field(default_factory=dict)

    @cached_property
    def best(self):
        """The highest response, by local searches from the best of many random settings."""
        low, high = np.array(list(self.factors.values())).T
        names = list(self.factors)
        columns = [names.index(name) for name in self.choices]
        found = []
        for indices in product(*(range(len(labels)) for labels in self.choices.values())):

            def loss(unit, indices=indices):
                rows = low + np.atleast_2d(unit) * (high - low)
                rows[:, columns] = indices
                return -self.response(rows)

            # Some are clipped, so that a top in a corner is found too.
            trials = np.random.default_rng(0).uniform(-0.2, 1.2, (4000, len(names))).clip(0, 1)
            trials = np.unique(trials, axis=0)
            for trial in trials[np.argsort(loss(trials))[:6]]:
                found.append(-minimize(lambda u: loss(u)[0], trial, bounds=[(0, 1)] * len(low)).fun)
        return max(found)

    def start(self, seed):
        low, high = np.array(list(self.factors.values())).T
        return low + np.random.default_rng([seed, 7]).uniform(0.1, 0.9, len(low)) * (high - low)


def unit_factors(count):
    return {f"x{index + 1}": (0.0, 1.0) for index in range(count)}


def _bell(rows, centre, widths):
    return np.exp(-0.5 * (((rows - centre) / widths) ** 2).sum(axis=1))


def _rate(at_80, kilojoules, celsius):
    return at_80 * np.exp(kilojoules / 8.314e-3 * (1 / 353.15 - 1 / (celsius + 273.15)))


def _ridge(rows):
    """A narrow, bent ridge that runs across the axes and climbs slowly."""
    x, y, z = rows.T
    across = y - (0.15 + 0.45 * x + 0.3 * x**2)
    crest = 92 - 45 * (x - 0.7) ** 2 - 40 * (z - 0.35) ** 2
    return crest / (1 + (across / 0.12) ** 2)


def _cliff(rows):
    """The response rises towards an edge, past which the product decomposes."""
    x, y, z = rows.T
    rise = 35 + 50 * x + 25 * y - 50 * (z - 0.6) ** 2 - 30 * (y - 0.5) ** 2
    return 4 + rise * expit((0.85 - x - 0.25 * y) / 0.02)


def _dead_space(rows):
    """Nothing happens in about nine tenths of the space."""
    return 88 * _bell(rows, [0.72, 0.25, 0.6], [0.12, 0.14, 0.2])


def _idle_factors(rows):
    """Two factors of six matter."""
    x, y = rows[:, 1] - 0.3, rows[:, 4] - 0.68
    return 10 + 80 * np.exp(-(5 * x**2 + 7 * y**2 + 5 * x * y))


def _eight_factors(rows):
    """All eight matter, unequally; two interact and two are best on a bound."""
    offsets = rows - [0.3, 0.75, 0.55, 1.1, 0.2, 0.65, -0.1, 0.4]
    loss = offsets**2 @ [2.2, 1.6, 1.2, 0.45, 0.6, 0.5, 0.2, 0.2]
    return 95 * np.exp(-loss - 1.5 * offsets[:, 0] * offsets[:, 1])


def _two_peaks(rows):
    """A broad, low hill and a smaller, higher one."""
    return 68 * _bell(rows, [0.25, 0.3, 0.4], 0.3) + 82 * _bell(rows, [0.8, 0.78, 0.65], 0.19)


def _dying_catalyst(rows):
    """A coupling whose catalyst dies when hot, and whose product is attacked by excess base."""
    celsius, hours, loading, base = rows.T
    death = _rate(0.25, 95, celsius)
    turnover = _rate(0.45, 55, celsius) * loading * base / (0.8 + base)
    conversion = -np.expm1(turnover * np.expm1(-death * hours) / death)
    return 97 * conversion * np.exp(-_rate(0.012, 60, celsius) * base**2 * hours - 0.015 * loading)


def _over_reaction(rows):
    """The wanted product reacts on with the reagent, more readily when hot."""
    celsius, minutes, equivalents = rows.T
    first = _rate(0.09, 50, celsius) * equivalents
    second = _rate(0.006, 75, celsius) * equivalents**2
    made = first / (first - second) * (np.exp(-second * minutes) - np.exp(-first * minutes))
    return 100 * made * -np.expm1(-2.2 * equivalents)


def _enzyme(rows):
    """A pH optimum, denaturation by heat and cosolvent, and inhibition by the substrate."""
    ph, celsius, substrate, cosolvent, hours = rows.T
    active = 1 / (1 + 10 ** (6.3 - ph) + 10 ** (ph - 8.2))
    folded = expit((52 - 0.5 * cosolvent - celsius) / 3.5)
    dissolved = (2 + cosolvent) / (8 + cosolvent)
    bound = substrate / (8 + substrate + substrate**2 / 60)
    rate = 0.28 * np.exp((celsius - 30) / 18) * active * folded * dissolved * bound
    return -100 * np.expm1(-rate * hours) * np.exp(-0.012 * hours)


def _ligands(rows):
    """Five ligands and three solvents, each ligand with a best temperature of its own."""
    ligand, solvent = np.rint(rows[:, :2]).astype(int).T
    celsius, loading = rows[:, 2:].T
    ceiling = np.array([55, 93, 20, 80, 70])[ligand] * np.array([0.8, 0.55, 1.0])[solvent]
    ideal = np.array([70, 95, 80, 65, 105])[ligand]
    return ceiling * np.exp(-(((celsius - ideal) / 40) ** 2)) * -np.expm1(-1.1 * loading)


def surfaces():
    return [
        Surface("ridge", unit_factors(3), _ridge),
        Surface("cliff", unit_factors(3), _cliff),
        Surface("dead_space", unit_factors(3), _dead_space),
        Surface("idle_factors", unit_factors(6), _idle_factors),
        Surface("eight_factors", unit_factors(8), _eight_factors),
        Surface("two_peaks", unit_factors(3), _two_peaks),
        Surface(
            "dying_catalyst",
            {"celsius": (40, 130), "hours": (0.5, 12), "loading": (0.2, 3), "base": (0.5, 4)},
            _dying_catalyst,
        ),
        Surface(
            "over_reaction",
            {"celsius": (20, 120), "minutes": (1, 60), "equivalents": (0.8, 3)},
            _over_reaction,
        ),
        Surface(
            "enzyme",
            {
                "pH": (5, 9.5),
                "celsius": (20, 60),
                "substrate": (2, 100),
                "cosolvent": (0, 30),
                "hours": (1, 24),
            },
            _enzyme,
        ),
        Surface(
            "ligands",
            {"ligand": (0, 4), "solvent": (0, 2), "celsius": (40, 120), "loading": (0.3, 3)},
            _ligands,
            {"ligand": ["L1", "L2", "L3", "L4", "L5"], "solvent": ["THF", "toluene", "DMF"]},
        ),
    ]
