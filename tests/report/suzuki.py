"""A coupling with choices, a recipe, peak areas, a limit, a tolerance and a cost."""

from functools import cache

import numpy as np

from tests.helpers import new_campaign

LIGANDS = {
    "XPhos": {"molar_mass": 476.7, "price": 14},
    "SPhos": {"molar_mass": 410.5, "price": 9},
    "PPh3": {"molar_mass": 262.3, "price": 4},
}
KEYS = {
    "name": "Suzuki coupling of 4-bromoanisole",
    "strategy": "pooled",
    "budget": 48,
    "runs_per_round": 12,
    "factor": [
        {"name": "Temperature", "unit": "°C", "low": 40, "high": 120, "tolerance": 2},
        {"name": "Catalyst", "unit": "mol%", "low": 0.5, "high": 8, "resolution": 0.1},
        {"name": "Base", "unit": "equiv", "low": 1, "high": 4, "resolution": 0.1},
        {"name": "Ligand", "choices": list(LIGANDS), "properties": LIGANDS},
    ],
    "reagent": [
        {"name": "Aryl bromide", "mmol": 0.5, "molar_mass": 187.04, "density": 1.49},
        {"name": "Boronic acid", "equiv": 1.3, "molar_mass": 121.93},
        {"name": "Pd(OAc)2", "mol_percent": "Catalyst", "stock": 0.05},
        {"name": "Phosphine", "mol_percent": "2 * Catalyst", "molar_mass": "Ligand.molar_mass"},
        {"name": "K3PO4", "equiv": "Base", "molar_mass": 212.27},
        {"name": "Toluene", "fill_to_molarity": 0.2},
    ],
    "observation": [{"name": "Product area"}, {"name": "Standard area"}],
    "response": [
        {
            "name": "Yield",
            "unit": "%",
            "formula": "120 * [Product area] / [Standard area]",
        },
        {"name": "Dimer", "unit": "%", "at_most": 2},
        {"name": "Cost", "unit": "€", "goal": "minimize", "formula": "Catalyst * Ligand.price"},
    ],
}


def measure(run):
    at, noise = run.settings, np.random.default_rng(run.id).normal(size=2)
    hill = np.exp(-(((at["Temperature"] - 88) / 45) ** 2) - ((at["Base"] - 2.6) / 3) ** 2)
    ligand = {"XPhos": 1, "SPhos": 0.93, "PPh3": 0.5}[at["Ligand"]]
    made = 105 * hill * ligand * at["Catalyst"] / (at["Catalyst"] + 0.9) + 1.5 * noise[0]
    dimer = 2 * np.exp((at["Temperature"] - 90) / 25) + 0.05 * noise[1]
    return {"Product area": round(100 * made), "Standard area": 12000, "Dimer": round(dimer, 2)}


@cache
def played():
    """Shared between tests, so it must not be changed."""
    campaign = new_campaign(**KEYS)
    while not campaign.finished:
        for run in campaign.pending:
            campaign.record(run.id, measure(run))
        campaign.step()
    return campaign
