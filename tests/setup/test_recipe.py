"""What goes into a vial, and what a run is shown to have had."""

import pytest

from labopt import Campaign, LabOptError, Setup
from tests.helpers import new_campaign, setup_keys

BASES = {"KOH": {"mass": 56}, "DBU": {"mass": 152, "density": 1.02}}
FACTORS = [
    {"name": "Loading", "unit": "mol%", "low": 1, "high": 10},
    {"name": "Base", "choices": list(BASES), "properties": BASES},
]
HALIDE = {"name": "Halide", "mmol": 0.5, "molar_mass": 200, "purity": 80}
REAGENTS = [
    HALIDE,
    {"name": "Base", "equiv": 2, "molar_mass": "Base.mass", "density": "Base.density"},
    {"name": "Palladium", "mol_percent": "Loading", "stock": 0.01},
    {"name": "Standard", "mg": 15, "molar_mass": 150, "stock": 1},
    {"name": "Sieves", "mg": "10 * Loading"},
    {"name": "Water", "ul": 20},
    {"name": "Solvent", "fill_to_molarity": 0.8},
]


def test_each_way_of_measuring():
    setup = Setup.from_dict(setup_keys(factor=FACTORS, reagent=REAGENTS))
    assert Setup.from_dict(setup.to_dict()) == setup
    assert {name: amount[:3] for name, amount in setup.recipe.amounts((4.0, "KOH")).items()} == {
        "Halide": (125, "mg", ""),
        "Base": (56, "mg", "KOH"),
        "Palladium": (2000, "µL", ""),
        "Standard": (100, "µL", ""),
        "Sieves": (40, "mg", ""),
        "Water": (20, "µL", ""),
        "Solvent": (0, "µL", ""),
    }
    assert setup.recipe.vial((4.0, "KOH")).excess == 2120 - 625
    liquid = setup.recipe.vial((0.5, "DBU"))
    assert liquid.amounts["Base"][:2] == (152 / 1.02, "µL") and not liquid.excess
    assert liquid.amounts["Solvent"].value == pytest.approx(625 - 152 / 1.02 - 250 - 120)


def test_a_formula_with_no_value_gives_no_amount():
    odd = [HALIDE, {"name": "Salt", "mg": "6 / (Loading - 2)"}]
    recipe = Setup.from_dict(setup_keys(factor=FACTORS, reagent=odd)).recipe
    assert ["Salt" in recipe.amounts((at, "KOH")) for at in (1.0, 2.0, 3.0)] == [False, False, True]


@pytest.mark.parametrize(
    ("reagents", "cause"),
    [
        ([{"name": "A", "equiv": 1, "molar_mass": 9}], "needs a limiting reagent"),
        ([HALIDE, HALIDE | {"name": "B"}], "“Halide” is the limiting reagent already"),
        ([HALIDE, HALIDE], "a column of this name"),
        ([HALIDE | {"mg": 3}], "in one way"),
        ([{"name": "A", "mmol": 1}], "molar_mass is missing"),
        ([HALIDE | {"purity": 120}], "percentage"),
        ([HALIDE | {"stock": "1 - 1"}], "above 0"),
        ([HALIDE | {"mmol": "Yield"}], "Only settings"),
        ([HALIDE | {"molar_mass": "Base.density"}], "Give it for “KOH”"),
    ],
)
def test_a_reagent_that_cannot_be_measured_is_refused(reagents, cause):
    with pytest.raises(LabOptError, match=cause):
        Setup.from_dict(setup_keys(factor=FACTORS, reagent=reagents))


def test_a_run_keeps_the_recipe_that_it_was_made_by(tmp_path):
    campaign = new_campaign(tmp_path / "c.labopt", factor=FACTORS, reagent=REAGENTS)
    made = campaign.add_run({"Loading": 4, "Base": "KOH"}, 50)
    had = campaign.runs[-1].amounts
    heavier = {"KOH": {"mass": 66}}
    campaign.change_setup({"factor": [{"name": "Base", "properties": heavier}]})
    campaign.change_setup(
        {
            "factor": [
                {"name": "Loading", "rename": "Pd loading"},
                {"name": "Base", "rename": {"KOH": "Potash"}},
                {"name": "Heat", "low": 20, "high": 90, "so_far": 20},
            ],
            "reagent": [
                {"name": "Halide", "mmol": 5},
                {"name": "Palladium", "rename": "Pd stock", "stock": 0.1},
                {"name": "Water", "remove": True},
                {"name": "Sieves", "ul": "Heat"},
            ],
        }
    )
    had["Pd stock"] = had.pop("Palladium")
    assert Campaign.open(campaign.path).runs[made - 1].amounts == had
    assert campaign.setup.reagents[2].mol_percent == "[Pd loading]"
    waiting = campaign.pending[0].amounts
    assert (waiting["Halide"], waiting["Sieves"]) == ((1250, "mg"), (20, "µL"))
    assert "Water" not in waiting
    campaign.amend(made, as_run={"Pd loading": 5})
    assert campaign.runs[made - 1].amounts["Pd stock"] == (2500, "µL")


def test_a_change_of_stock_outdates_no_plan():
    campaign = new_campaign(factor=FACTORS, reagent=REAGENTS)
    before = campaign.state.amounts(campaign.state.pending[0])
    campaign.change_setup({"reagent": [{"name": "Palladium", "stock": 0.02}]})
    run = campaign.state.pending[0]
    assert not campaign.outdated_runs() and run.former_recipes[0].amounts(run.point) == before
