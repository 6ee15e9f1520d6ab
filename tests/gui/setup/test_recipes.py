"""Reagents, properties, observations and formulas, said through the form alone."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.setup.filling import add_rule, change, create, give_up, one_factor, paste, pick, tick
from tests.gui.user import Key, words_in
from tests.helpers import TIME, YIELD, new_campaign

PRICES = {"XPhos": {"molar_mass": 476.7, "price": 60}, "SPhos": {"molar_mass": 410.5, "price": 25}}
COUPLING = {
    "strategy": "pooled",
    "factor": [
        TIME | {"tolerance": "5%"},
        {"name": "Catalyst", "unit": "mol%", "low": 0, "high": 8, "tolerance": 0.25},
        {"name": "Ligand", "choices": list(PRICES), "properties": PRICES},
        {"name": "Water", "low": 0, "high": 4, "resolution": 1},
    ],
    "observation": [
        {"name": "Product area"},
        {"name": "Humidity", "unit": "%", "allow_for": True},
        {"name": "Page", "text": True},
    ],
    "response": [
        YIELD | {"formula": "[Product area] / 1000"},
        {"name": "Cost", "formula": "Catalyst * Ligand.price", "at_most": 300},
        {"name": "Crystals", "scale": "pass_fail", "at_least": 0.5},
    ],
    "reagent": [
        {"name": "Bromide", "mmol": 0.2, "molar_mass": 201.02, "purity": 98},
        {"name": "Amine", "equiv": 1.2, "molar_mass": 87.12, "density": 1.007},
        {"name": "Palladium", "mol_percent": "Catalyst", "stock": 0.05},
        {"name": "Phosphine", "mol_percent": "2 * Catalyst", "molar_mass": "Ligand.molar_mass"},
        {"name": "Sieves", "mg": 50},
        {"name": "Brine", "ul": "10 * Water"},
        {"name": "Toluene", "fill_to_molarity": 0.1},
    ],
    "constraint": [
        {"formula": "Time * Catalyst", "at_most": 60},
        {"among": ["Time", "Catalyst", "Water"], "at_least": 2},
    ],
}


def in_new_campaign(user, fill):
    def fill_and_give_up(dialog):
        fill(dialog)
        give_up(user)

    user.expect(fill_and_give_up)
    user.click("New campaign")


def vial_in(form):
    return [each.in_vial.text() for each in form.weighed.reagents]


def test_a_recipe_is_typed_with_an_example_vial_beside_it(user, path):
    def fill(dialog):
        form = dialog.form
        user.type("\tPd\tmol%\t\t1\t9\t\t\t\tLigand")
        user.fill("Kind", "Choices", form.varied.factors[1])
        user.type("\tXPhos; SPhos")
        user.click("Add reagents")
        assert "Name the limiting reagent" in dialog.why_not.whole_text
        assert not any(each.problem.isVisible() for each in form.weighed.reagents)
        user.type("Bromide\t0.2 mmol\t\t201")
        assert "molar mass is missing" in dialog.why_not.whole_text
        assert vial_in(form) == ["40.2 mg", "–", "–"]
        palladium, solvent = form.weighed.reagents[1:]
        user.fill("Stock, M", "50 mM", palladium)
        user.click("Add a reagent")
        user.type("Ligand\tPd / 10")
        QApplication.processEvents()
        user.click("Use the molar mass of each Ligand")
        user.type("476.7\t410,5")
        assert "Ligand.molar_mass" in words_in(form.varied)
        user.fill("Reagent", "Toluene", solvent)
        user.type("\t0.1")
        assert vial_in(form) == ["40.2 mg", "200 µL", "XPhos 47.7 mg", "1.80 mL"]
        user.fill("Amount", "2", solvent)
        assert "exceed" in words_in(form.weighed)
        user.fill("Amount", "0.1", solvent)
        user.fill("Amount", "0.002")
        assert "Bromide is too little to weigh" in words_in(form.weighed)
        user.fill("Amount", "0.2")

    setup = create(user, path, fill)
    assert setup.factors[1].properties["SPhos"] == {"molar_mass": 410.5}
    run = user.campaign.pending[0]
    assert run.amounts["Pd"] == (pytest.approx(40 * run.settings["Pd"]), "µL")


def test_a_yield_from_peak_areas_and_a_result_that_passes_or_fails(user, path):
    def fill(dialog):
        one_factor(user)
        pick(user, "More", "Calculate Yield")
        user.type("195 * [Product area] / Standard")
        assert "unknown name “Product area” at character 7" in words_in(dialog.form)
        user.click("Add “Product area” and “Standard” as observations")
        assert "You type the observations" in words_in(dialog.form)
        pick(user, "More", "Add an observation")
        user.type("Humidity\t%")
        user.fill("What it is", "A number that may", dialog.form.measured.observations[-1])
        pick(user, "More", "Add a result that is pass")
        user.type("Crystals")
        pick(user, "More", "Add a calculated")
        user.type("Heat")
        user.fill("Formula", "2 * ", dialog.form.measured.responses[-1])
        pick(user, "Names", "Temperature", dialog.form.measured.responses[-1])
        assert "it is exact" in words_in(dialog.form)
        assert user.field("Scatter", dialog.form.measured.responses[-1]).placeholderText() == ""

    setup = create(user, path, fill)
    assert [each.allow_for for each in setup.observations] == [False, False, True]
    assert (setup.responses[1].scale, setup.responses[2].formula) == (
        "pass_fail",
        "2 * Temperature",
    )
    user.campaign.record(1, {"Product area": 40, "Standard": 100, "Crystals": "yes"})
    assert user.campaign.runs[0].values["Yield"] == 78


def test_rules_that_are_no_sums_and_tolerances(user, path):
    def fill(dialog):
        rules = dialog.form.rules
        user.type("\tSalt\tmg\t\t0\t10\t\t\t\tWater\t%\t\t0\t10")
        add_rule(user, "A limit on a formula")
        user.type("Slat * Water\t\t40")
        assert "“Slat” at character 1. Did you mean Salt?" in words_in(rules.rows[0])
        assert not dialog.ok.isEnabled()
        user.fill("Formula of the rule", "Salt + Water^2")
        add_rule(user, "At most two")
        user.fill("At most", "1", rules.rows[1])
        tick(user, "Salt", rules.rows[1])
        tick(user, "Water", rules.rows[1])
        add_rule(user, "Settings may be off")
        user.type("-1")
        assert "must be a number from 0 up" in words_in(rules.rows[2])
        assert "must be" not in words_in(dialog.form.varied)
        user.fill("Salt", "± 0,5 mg", rules.rows[2])
        user.type("\t2,5 %")

    setup = create(user, path, fill)
    assert [factor.tolerance for factor in setup.factors] == [0.5, "2.5%"]
    assert [(c.formula, c.among, c.at_most) for c in setup.constraints] == [
        ("Salt + Water^2", (), 40),
        ("", ("Salt", "Water"), 1),
    ]


def test_formulas_follow_a_name_through_every_keystroke(user):
    def fill(dialog):
        first, second = dialog.form.varied.factors
        user.type("\tA\t\t\t1\t2\t\t\t\tAB\t\t\t1\t2")
        add_rule(user, "A limit on a formula")
        user.type("A / AB + ABC")
        formula = user.field("Formula of the rule")
        user.fill("Factor", "ABCD", first)  # on its way empty, the other's, and the mistake
        assert formula.text() == "ABCD / AB + ABC"
        user.fill("Factor", "", first)
        user.fill("Factor", "ABCD", second)
        user.fill("Factor", "Bath time", first)
        assert formula.text() == "[Bath time] / ABCD + ABC"
        user.click("Add a factor")
        user.type("ABC\t")
        user.fill("Factor", "C", dialog.form.varied.factors[2])
        assert formula.text() == "[Bath time] / ABCD + C"

    in_new_campaign(user, fill)


def test_a_choice_that_is_typed_over_does_not_inherit_a_molar_mass(user):
    def fill(dialog):
        user.type("\tLigand")
        user.fill("Kind", "Choices")
        user.type("\tXPhos; SPhos")
        pick(user, "Add a property", "Ligand: molar mass")
        user.type("476.7\theavy")
        assert user.field("SPhos").property("role") == "problem"
        user.fill("Choices", "RuPhos; XPhos")
        properties = dialog.data()["factor"][0]["properties"]
        assert properties == {"RuPhos": {}, "XPhos": {"molar_mass": 476.7}}

    in_new_campaign(user, fill)


def test_choices_and_their_prices_are_pasted_from_a_spreadsheet(user):
    def fill(dialog):
        user.type("\tSolvent")
        user.fill("Kind", "Choices")
        paste(user, "Choices", "THF\r\n1,4-dioxane\r\nDMF, dry\r\n")
        pick(user, "More", "Add a calculated")
        user.type("Cost")
        user.fill("Formula", "2 * Solvent.price")
        QApplication.processEvents()
        user.click("Give each Solvent its “price”")
        paste(user, "1,4-dioxane", "30\n45\n20\n")
        assert user.field("1,4-dioxane").property("role") == "problem"  # one too many
        paste(user, "THF", "30\n45\n20\n")
        prices = {"THF": {"price": 30}, "1,4-dioxane": {"price": 45}, "DMF, dry": {"price": 20}}
        assert dialog.data()["factor"][0]["properties"] == prices

    in_new_campaign(user, fill)


def test_every_key_passes_through_the_form_unchanged(user, path):
    earlier = new_campaign(path, **COUPLING).setup
    user.open(path)
    change(user, lambda form: None)
    assert len(user.campaign.journal.changes) == 1

    def copy_it(_):
        user.expect(user.pick_file(path))
        pick(user, "Start from", "The setup of an earlier")
        user.fill("Campaign name", "Again")

    assert create(user, path.with_name("again.labopt"), copy_it) == replace(earlier, name="Again")


def test_a_recipe_that_was_taken_over_says_whose_it_is_until_that_is_changed(user, path):
    new_campaign(path, **COUPLING)

    def fill(dialog):
        user.expect(user.pick_file(path))
        pick(user, "Start from", "The setup of an earlier")
        assert "The amounts are for Bromide" in words_in(dialog)
        user.fill("Reagent", "Chloride")
        assert "The amounts are for" not in words_in(dialog)

    in_new_campaign(user, fill)


def test_all_of_it_changes_in_mid_campaign(user, path):
    new_campaign(path, **COUPLING).record(1, {"Product area": 50_000, "Crystals": 1})
    user.open(path)

    def fill(form):
        assert "The amounts are for" not in words_in(form)
        bromide, _, _, _, sieves, *_ = form.weighed.reagents
        user.fill("Factor", "Pd source", form.varied.factors[1])
        assert user.field("Formula of the rule").text() == "Time * [Pd source]"
        user.fill("Name of XPhos", "L1")
        user.fill("Observation", "Area")
        user.fill("Reagent", "Chloride", bromide)
        user.fill("Amount", "0.4", bromide)
        assert vial_in(form)[0] == "82.0 mg"
        user.click("✕", sieves)
        user.click("Add a reagent")
        user.type("Amine\t2\t\t100")
        assert not user.button("Store changes").isEnabled()
        user.fill("Reagent", "Base", form.weighed.reagents[-1])
        pick(user, "More", "Add an observation")
        user.type("Standard\t\t\t500")
        user.field("Formula").setFocus()
        user.press(Key.Key_End)
        user.type(" * 1000 / Standard")
        user.fill("Time", "", form.rules.rows[-1])

    setup = change(user, fill)
    assert [reagent.name for reagent in setup.reagents] == [
        *("Chloride", "Amine", "Palladium", "Phosphine", "Brine", "Toluene", "Base")
    ]
    assert setup.reagents[3].mol_percent == "2 * [Pd source]"
    assert setup.factors[2].properties["L1"] == PRICES["XPhos"]
    assert [factor.tolerance for factor in setup.factors] == [None, 0.25, None, None]
    assert user.campaign.runs[0].values["Yield"] == 100


def test_formulas_follow_the_name_of_a_property(user):
    def fill(dialog):
        dialog.form.fill(COUPLING | {"budget": 40})
        user.fill("Property", "price per g", dialog.form.varied.factors[2].properties[1])
        user.fill("Factor", "L", dialog.form.varied.factors[2])
        assert dialog.data()["response"][1]["formula"] == "Catalyst * L.[price per g]"
        assert dialog.data()["reagent"][3]["molar_mass"] == "L.molar_mass"

    in_new_campaign(user, fill)
