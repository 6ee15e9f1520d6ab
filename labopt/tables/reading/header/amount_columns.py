"""A plan's columns of amounts. They are known by their whole headings, before any other is."""

from collections.abc import Sequence

from labopt.record.amounts import UNITS
from labopt.record.state import State
from labopt.setup import units
from labopt.tables import own_columns as own
from labopt.tables.vocabulary import tidy

AmountHeading = tuple[str, str]  # a reagent, and a unit; no unit for the name of its choice


def amounts_among(headings: Sequence[str], state: State) -> dict[int, AmountHeading]:
    """Of any recipe that a run has had: the plan may be older than a change."""
    setup = state.setup
    had = (recipe for run in state.runs.values() for recipe in (run.recipe, *run.former_recipes))
    reagents = {each.name for recipe in (setup.recipe, *had) if recipe for each in recipe.reagents}
    found = {}
    for name, reagent in [*state.former_reagents.items(), *((r, r) for r in sorted(reagents))]:
        for index, heading in enumerate(headings):
            if tidy(heading) == tidy(own.own_heading(setup, own.WHICH + name)):
                found[index] = reagent, ""
            for unit in (*UNITS["mg"], *UNITS["µL"]):
                if _is_headed(heading, name, unit):
                    found[index] = reagent, unit
    return found


def _is_headed(heading: str, name: str, unit: str) -> bool:
    text, start = tidy(heading).casefold(), tidy(name).casefold()
    stated = text.removeprefix(start)
    is_set_off = text.startswith(start) and not stated[:1].isalnum()
    return is_set_off and units.same_unit(stated.strip(" ()[]/,_"), unit)
