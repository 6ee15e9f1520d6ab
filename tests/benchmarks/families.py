"""Made-up pairs of related problems: a source whose results are known, and a target."""

from dataclasses import dataclass

import numpy as np

from tests.benchmarks.drawn_surfaces import bell, waves
from tests.benchmarks.surfaces import Surface, unit_factors

_EARLIER_RUNS, _NOISE = 48, 3.0
_LIGANDS, _BASES = [f"L{n}" for n in range(8)], [f"B{n}" for n in range(4)]


@dataclass(frozen=True)
class Family:
    name: str
    pair: object  # from a seed, the source and the target


def earlier_results(source, seed):
    """Settings with their noisy results. As in a real campaign, good settings come up more."""
    rng = np.random.default_rng([seed, 21])
    low, high = np.array(list(source.factors.values())).T
    rows = rng.uniform(low, high, (10 * _EARLIER_RUNS, len(low)))
    for at, name in enumerate(source.factors):
        if name in source.choices:
            rows[:, at] = rng.integers(len(source.choices[name]), size=len(rows))
    truths = source.response(rows)
    odds = 1 + 8 * (truths > np.quantile(truths, 0.85))
    for at in rng.choice(len(rows), _EARLIER_RUNS, replace=False, p=odds / odds.sum()):
        settings = {
            name: source.choices[name][int(value)] if name in source.choices else float(value)
            for name, value in zip(source.factors, rows[at], strict=True)
        }
        yield settings, float(truths[at] + rng.normal(0, _NOISE))


def _moved_hill(seed):
    """The target's hill lies about a tenth of each range from the source's, and is lower."""
    rng = np.random.default_rng([seed, 22])
    hill, shift = bell(rng, 4, 0.36), rng.normal(0, 0.1, 4)
    source = Surface("source", unit_factors(4), lambda rows: 92 * hill(rows))
    return source, Surface("moved", unit_factors(4), lambda rows: 8 + 66 * hill(rows + shift))


def _ligand_screens(seed):
    """Half of what makes a ligand or a base good is shared, and half is the substrate's own."""
    rng = np.random.default_rng([seed, 23])
    common = [rng.normal(size=len(labels)) for labels in (_LIGANDS, _BASES)]
    factors = {"ligand": (0, len(_LIGANDS) - 1), "base": (0, len(_BASES) - 1), "heat": (0.0, 1.0)}

    def substrate(name):
        ligands, bases = ((each + rng.normal(size=len(each))) / 2**0.5 for each in common)
        ideal = rng.normal(0.6, 0.12)

        def response(rows):
            ligand, base = np.rint(rows[:, :2]).astype(int).T
            merit = 1.3 * ligands[ligand] + 0.6 * bases[base] - 9 * (rows[:, 2] - ideal) ** 2
            return 100 / (1 + np.exp(0.6 - merit))

        return Surface(name, factors, response, {"ligand": _LIGANDS, "base": _BASES})

    return substrate("source"), substrate("screen")


def _unrelated(seed):
    """The two have only their factors in common."""
    rng = np.random.default_rng([seed, 24])
    field, hill = waves(rng, 4, 0.8), bell(rng, 4, 0.36)
    source = Surface("source", unit_factors(4), lambda rows: 50 + 20 * field(rows))
    return source, Surface("unrelated", unit_factors(4), lambda rows: 85 * hill(rows))


def _reversed(seed):
    """The source is worst where the target is best."""
    _, target = _moved_hill(seed)
    return Surface("source", target.factors, lambda rows: 90 - target.response(rows)), target


def families():
    pairs = [_moved_hill, _ligand_screens, _unrelated, _reversed]
    return [Family(pair.__name__[1:], pair) for pair in pairs]
