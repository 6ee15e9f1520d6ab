"""Setups for the usual jobs, to be edited: the values are only examples."""

from typing import Any

from labopt.setup.definition import Setup

_YIELD = {"name": "Yield", "unit": "%", "replicate_sd": 3}


def _range(name: str, unit: str, low: float, high: float) -> dict[str, Any]:
    return {"name": name, "unit": unit, "low": low, "high": high}


BLANK: dict[str, Any] = {
    "strategy": "pooled",
    "budget": Setup.budget,
    "runs_per_round": Setup.runs_per_round,
    "factor": [{}, {}],
    "response": [_YIELD],
}
_PARTS = [
    _range("Water", "%", 40, 85),
    _range("Oil", "%", 10, 55),
    _range("Surfactant", "%", 1, 10),
]
USUAL_JOBS: dict[str, dict[str, Any]] = {
    "A reaction's conditions": BLANK
    | {
        "budget": 48,
        "factor": [
            _range("Temperature", "°C", 20, 120),
            _range("Time", "min", 10, 240),
            _range("Base", "equiv", 1, 3),
        ],
        "reagent": [
            {"name": "4-Bromoanisole", "mmol": 0.5, "molar_mass": 187.04, "density": 1.494},
            {"name": "PhB(OH)2", "equiv": 1.2, "molar_mass": 121.93},
            {"name": "K2CO3", "equiv": "Base", "stock": 2},
            {"name": "Pd(PPh3)4", "mol_percent": 3, "molar_mass": 1155.56},
            {"name": "Dioxane", "fill_to_molarity": 0.2},
        ],
    },
    "A screen of ligands and bases": BLANK
    | {
        "budget": 48,
        "factor": [
            {"name": "Ligand", "choices": ["PPh3", "PCy3", "XPhos", "SPhos", "RuPhos", "dppf"]},
            {"name": "Base", "choices": ["K2CO3", "K3PO4", "Cs2CO3", "KOtBu"]},
            {"name": "Solvent", "choices": ["Toluene", "Dioxane", "DMF"]},
            {"name": "Temperature", "unit": "°C", "levels": [60, 80, 100]},
        ],
    },
    "A formulation": BLANK
    | {
        "budget": 40,
        "factor": _PARTS,
        "response": [{"name": "Droplet size", "unit": "nm", "goal": "minimize"}],
        "constraint": [
            {"weights": {part["name"]: 1 for part in _PARTS}, "at_least": 100, "at_most": 100}
        ],
    },
}


def carried_over(earlier: Setup) -> dict[str, Any]:
    """An earlier campaign's setup, but for its name."""
    return {key: value for key, value in earlier.to_dict().items() if key != "name"}
