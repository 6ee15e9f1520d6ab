"""Made-up screens of ligands, bases and solvents, each maximised on a scale of 0 to 100."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit


@dataclass(frozen=True)
class Screen:
    """A yield for every combination. Names are choices; numbers are levels."""

    name: str
    factors: dict
    table: dict

    @property
    def best(self):
        return max(self.table.values())

    def response(self, settings):
        return self.table[tuple(settings[name] for name in self.factors)]

    def start(self, seed):
        rng = np.random.default_rng([seed, 7])
        return {name: levels[rng.integers(len(levels))] for name, levels in self.factors.items()}


def _named(prefix, count):
    return [f"{prefix}{number + 1}" for number in range(count)]


def _screen(name, factors, yields):
    """`yields` has an axis for each factor."""
    table = dict(zip(product(*factors.values()), yields.ravel().tolist(), strict=True))
    return Screen(name, factors, table)


def _effects(rng, sizes, strengths):
    """Each factor's own effect, a weaker one of each pair, and a quirk of each combination."""
    total = 0.25 * rng.normal(size=sizes)
    for first, second in product(range(len(sizes)), repeat=2):
        if first <= second:
            shape = [size if at in (first, second) else 1 for at, size in enumerate(sizes)]
            strength = strengths[first] if first == second else 0.35
            total = total + strength * rng.normal(size=shape)
    return total


def _one_family():
    """Most yields are near zero. Three ligands of fourteen work, and they like heat."""
    factors = {
        "ligand": _named("L", 14),
        "base": _named("B", 4),
        "solvent": _named("S", 5),
        "celsius": [60.0, 80.0, 100.0],
    }
    family = np.where(np.arange(14) % 5 == 2, 0.0, -4.0)[:, None, None, None]
    odds = _effects(np.random.default_rng(1), (14, 4, 5, 3), (0.7, 0.7, 0.8, 0.0))
    return _screen("one_family", factors, 98 * expit(odds + family + [-0.9, -0.2, 0.3]))


def _many_additives():
    """Most combinations give something, and some of twenty additives poison the catalyst."""
    factors = {
        "additive": _named("A", 20),
        "ligand": _named("L", 5),
        "base": _named("B", 3),
        "solvent": _named("S", 3),
    }
    rng = np.random.default_rng(2)
    poison = rng.choice([1.0, 1.0, 0.6, 0.15], 20)[:, None, None, None]
    odds = _effects(rng, (20, 5, 3, 3), (0.5, 0.9, 0.6, 0.4)) - 0.6
    return _screen("many_additives", factors, 100 * poison * expit(odds))


def screens():
    return [_one_family(), _many_additives()]
