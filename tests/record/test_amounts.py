"""Amounts as one would weigh them, and what is said of them before the round."""

import pytest

from labopt.record import amounts
from labopt.setup.recipe import Amount
from labopt.tables.run_table import for_the_balance, run_columns
from tests.recipes import REAGENTS, VIAL, suzuki


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        (Amount(40.204, "mg"), "40.2 mg"),
        (Amount(129.97, "mg"), "130.0 mg"),
        (Amount(0.4512, "mg"), "0.45 mg"),
        (Amount(1273.6, "mg"), "1.274 g"),
        (Amount(2.5e6, "mg"), "2.500 kg"),
        (Amount(20.763, "µL"), "20.8 µL"),
        (Amount(656.2, "µL"), "656 µL"),
        (Amount(1979.2, "µL"), "1.98 mL"),
        (Amount(0, "µL"), "0 µL"),
        (Amount(8.21, "mg", "SPhos"), "SPhos 8.2 mg"),
    ],
)
def test_an_amount_is_rounded_as_one_would_weigh_it(amount, words):
    assert amounts.shown(amount) == words


def own_run(campaign, **settings):
    run = campaign.add_run(VIAL | settings)
    return campaign.state.runs[run]


def test_a_vial_for_the_balance_has_the_settings_that_no_amount_stands_for():
    campaign = suzuki()
    runs = [own_run(campaign)]
    columns = for_the_balance(campaign.state, runs, run_columns(campaign.state, runs))
    assert [(c.heading, c.text(runs[0])) for c in columns if c.role in ("setting", "amount")] == [
        ("Temperature (°C)", "80"),
        ("Bromoanisole (µL)", "62.6"),
        ("PhB(OH)2 (mg)", "79.3"),
        ("K2CO3 (mg)", "139.6"),
        ("Pd(OAc)2 (µL)", "250"),
        ("Ligand (mg)", "PCy3: 5.6"),
        ("Dioxane (mL)", "2.19"),
    ]


def test_totals_are_kept_apart_by_choice():
    campaign = suzuki(reagent=[REAGENTS[0], REAGENTS[4]])
    runs = [own_run(campaign, Ligand=ligand) for ligand in ("PCy3", "RuPhos", "PCy3")]
    needed = amounts.needed(campaign.state, runs)
    assert needed == "Bromoanisole 188 µL, PCy3 11.2 mg, RuPhos 9.3 mg"


def test_a_reagent_that_became_a_stock_has_a_column_for_each_form():
    solid = {"name": "Pd", "mol_percent": 2, "molar_mass": 224.5}
    campaign = suzuki(reagent=[REAGENTS[0], solid])
    campaign.record(1, {"Product area": 1, "Standard area": 2})
    campaign.change_setup({"reagent": [{"name": "Pd", "stock": 0.1}]})
    runs = [campaign.state.runs[run] for run in (1, 2)]
    columns = [c for c in run_columns(campaign.state, runs) if c.part.name == "Pd"]
    assert {c.heading: [c.text(run) for run in runs] for c in columns} == {
        "Pd (mg)": ["2.2", ""],
        "Pd (µL)": ["", "100"],
    }


def cautions_with(*reagents):
    campaign = suzuki(reagent=[REAGENTS[0], *reagents])
    return amounts.cautions(campaign.setup.recipe, {7: tuple(VIAL.values())})


def test_too_little_to_weigh_comes_with_a_stock_that_can_be_pipetted():
    assert not amounts.round_cautions(suzuki().state)
    assert cautions_with({"name": "Pd", "mol_percent": 0.5, "molar_mass": 224.5}) == [
        "Pd is too little to weigh in run 7 (0.56 mg). "
        "As a stock solution of 0.1 mol/L it would be 25.0 µL."
    ]
    (caution,) = cautions_with({"name": "Water", "ul": 0.5})
    assert "too little to pipette" in caution


def test_liquids_beyond_the_volume_and_a_formula_without_a_value_are_said():
    (overfull,) = cautions_with({"name": "Pd", "mol_percent": 2, "stock": 0.004}, REAGENTS[5])
    assert overfull.startswith("The liquids exceed the volume in run 7, by 62.6 µL.")
    (lacking,) = cautions_with({"name": "Salt", "mg": "1 / (Base - 2)"})
    assert lacking.startswith("Salt has no amount in run 7")
