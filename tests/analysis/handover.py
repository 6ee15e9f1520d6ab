"""Invented reactions with a limit, a tolerance or a cost, surveyed all over their space."""

import numpy as np

from tests.helpers import TEMPERATURE, TIME, hill, surveyed

YIELD = {"name": "Yield", "unit": "%", "goal": "maximize", "replicate_sd": 1}
IMPURITY = {"name": "Impurity", "unit": "%", "at_most": 2, "replicate_sd": 0.03}
LOADING = {"name": "Loading", "unit": "mol%", "low": 1, "high": 10, "resolution": 0.1}
COST = {"name": "Cost", "unit": "€", "formula": "10 * Loading", "goal": "minimize"}


def impurity(settings):
    """It passes 2 % at 90 °C."""
    return (settings["Temperature"] - 10) / 40


def ridge(settings):
    """Hotter and shorter is nearly as good as cooler and longer."""
    heat, time = (settings["Temperature"] - 75) / 45, (settings["Time"] - 5.5) / 4.5
    return 90 * np.exp(-0.6 * (heat + time) ** 2 - 0.1 * (heat - time) ** 2)


def loaded(settings):
    return hill(settings) * settings["Loading"] / (settings["Loading"] + 2)


def measuring(**truths):
    rng, scatter = np.random.default_rng(3), {"Yield": 1, "Impurity": 0.03}
    return lambda s: {
        name: truth(s) + rng.normal(0, scatter[name]) for name, truth in truths.items()
    }


def on_a_ridge(path=None, **changes):
    changes = {"response": [YIELD | {"at_least": 78}]} | changes
    return surveyed(measuring(Yield=ridge), path, **changes)


def with_a_cost(path=None, **changes):
    keys = {"factor": [TEMPERATURE, TIME, LOADING], "response": [YIELD, COST, IMPURITY]}
    return surveyed(measuring(Yield=loaded, Impurity=impurity), path, 60, **keys | changes)
