"""A Suzuki coupling with its recipe, a yield by internal standard, and a cost."""

from tests.helpers import TEMPERATURE, new_campaign

CATALYST = {"name": "Catalyst", "unit": "mol%", "low": 1, "high": 5, "resolution": 0.5}
BASE = {"name": "Base", "unit": "equiv", "low": 1.5, "high": 3, "resolution": 0.1}
LIGANDS = {"RuPhos": {"molar_mass": 466.6, "price": 40}, "PCy3": {"molar_mass": 280.4, "price": 9}}
LIGAND = {"name": "Ligand", "choices": list(LIGANDS), "properties": LIGANDS}
REAGENTS = [
    {"name": "Bromoanisole", "mmol": 0.5, "molar_mass": 187.03, "density": 1.494},
    {"name": "PhB(OH)2", "equiv": 1.3, "molar_mass": 121.93},
    {"name": "K2CO3", "equiv": "Base", "molar_mass": 138.2, "purity": 99},
    {"name": "Pd(OAc)2", "mol_percent": "Catalyst", "stock": 0.04, "molar_mass": 224.5},
    {"name": "Ligand", "mol_percent": "2 * Catalyst", "molar_mass": "Ligand.molar_mass"},
    {"name": "Dioxane", "fill_to_molarity": 0.2},
]
OBSERVATIONS = [{"name": "Product area"}, {"name": "Standard area"}, {"name": "Page", "text": True}]
RESPONSES = [
    {"name": "Yield", "unit": "%", "formula": "80 * [Product area] / [Standard area]"},
    {"name": "Cost", "unit": "€", "formula": "Catalyst * Ligand.price / 10", "goal": "none"},
]
VIAL = {"Temperature": 80, "Catalyst": 2, "Base": 2, "Ligand": "PCy3"}


def suzuki(path=None, **changes):
    keys = {
        "name": "Suzuki coupling",
        "strategy": "pooled",
        "factor": [TEMPERATURE, CATALYST, BASE, LIGAND],
        "reagent": REAGENTS,
        "observation": OBSERVATIONS,
        "response": RESPONSES,
    }
    return new_campaign(path, **keys | changes)
