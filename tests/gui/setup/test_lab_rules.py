"""What a real lab can do, and how a campaign changes, said through the form alone."""

from dataclasses import replace

import pytest

from tests.gui.setup.filling import add_rule, change, create, give_up, one_factor, pick, tick
from tests.gui.user import wait, words_in
from tests.helpers import TIME, YIELD, new_campaign

SOLVENT = {"name": "Solvent", "choices": ["THF", "DMF; dry", "1,4-dioxane"]}
BATHS = {"name": "Temperature", "unit": "°C", "levels": [0.5, 25, 60, 100], "scale": "log"}
PARTS = [{"name": name, "low": 0, "high": 100, "resolution": 5} for name in "AB"]
EVERYTHING = {
    "strategy": "pooled",
    "plate": [2, 3],
    "runs_per_round": 5,
    "factor": [BATHS | {"same_in_round": True}, TIME | {"start": 2, "step": 2}, SOLVENT, *PARTS],
    "response": [
        YIELD | {"goal": "maximize", "at_least": 20, "weight": 2},
        {"name": "Dimer", "at_most": 2, "scale": "log"},
        {"name": "Colour", "goal": "none"},
    ],
    "constraint": [
        {"weights": {"A": 1, "B": 1}, "at_least": 100, "at_most": 100},
        {"weights": {"Temperature": 1, "Time": 10}, "at_most": 180},
    ],
    "forbidden": [
        {"Solvent": ["THF", "DMF; dry"], "Temperature": {"above": 66}},
        {"Temperature": [0.5, 25], "Time": {"above": 3, "below": 4.5}},
    ],
    "search": {"structure": "simplex", "perturb": True},
}


def test_levels_a_block_a_plate_a_forbidden_pair_and_limits(user, path):
    def fill(dialog):
        form = dialog.form
        user.type("\tTemperature\t°C")
        user.fill("Kind", "Levels")
        user.type("\t0, 25,5, 60 °C, 100\t\t\tSolvent")
        user.fill("Kind", "Choices", form.varied.factors[1])
        user.type("\tTHF, DMF")
        user.click("Add a response")
        user.type("Dimer\t%")
        user.fill("Goal", "Keep in limits", form.measured.responses[1])
        assert "Say what Dimer must be" in dialog.why_not.whole_text
        user.fill("At most", "2")
        user.click("Add a response")
        user.type("Colour")
        user.fill("Goal", "Only record", form.measured.responses[2])
        add_rule(user, "Never")
        first, second = form.rules.rows[0].conditions
        user.fill("Forbidden factor", "Solvent", first)
        user.fill("Forbidden choice", "THF", first)
        user.fill("Forbidden factor", "Temperature", second)
        assert not dialog.ok.isEnabled()  # half a rule would forbid THF altogether
        user.fill("Forbidden setting", "66", second)
        add_rule(user, "A round shares")
        tick(user, "Temperature", form.rules.rows[1])
        add_rule(user, "A round fills a plate")
        user.fill("Rows", "2")

    setup = create(user, path, fill)
    temperature, solvent = setup.factors
    assert temperature.levels == (0, 25.5, 60, 100)
    assert (temperature.same_in_round, solvent.same_in_round) == (True, False)
    assert [(r.goal, r.limit) for r in setup.responses[1:]] == [
        ("none", "at most 2 %"),
        ("none", ""),
    ]
    assert [str(rule) for rule in setup.forbidden] == ["Temperature above 66 with Solvent THF"]
    assert (setup.plate, setup.runs_per_round, len(user.campaign.pending)) == ((2, 6), 12, 12)


def test_a_mixture_with_a_small_part(user, path):
    def fill(dialog):
        user.type("\tWater\t%\t\t20\t80\t\t\t\tOil\t%\t\t20\t80")
        user.click("Add a factor")
        user.type("Gum\t%\t\t0.1\t0.9")
        add_rule(user, "These add up to 100")
        assert "Tick the parts" in dialog.why_not.whole_text
        for part in ("Water", "Oil", "Gum"):
            tick(user, part)

    create(user, path, fill)
    mixtures = [run.settings for run in user.campaign.pending]
    assert [sum(mixture.values()) for mixture in mixtures] == pytest.approx([100] * 8)
    assert len({mixture["Gum"] for mixture in mixtures}) > 2


def test_a_rule_that_forbids_everything_is_flagged_beside_it(user):
    def fill(dialog):
        one_factor(user)
        add_rule(user, "Never")
        user.fill("Forbidden factor", "Temperature")
        user.fill("Forbidden setting", "10")
        assert "no room" in words_in(dialog.form.rules.rows[0])
        assert not dialog.ok.isEnabled()
        give_up(user)

    user.expect(fill)
    user.click("New campaign")


def test_every_key_passes_through_the_form_unchanged(user, path):
    earlier = new_campaign(path, **EVERYTHING).setup
    user.open(path)

    def read(form):
        words = [[each.opening.text() for each in rule.conditions] for rule in form.rules.rows[2:4]]
        assert words == [["Never", "with", "or"], ["Never", "or", "with", "and"]]

    change(user, read)
    assert len(user.campaign.journal.changes) == 1

    def copy_it(_):
        user.expect(user.pick_file(path))
        pick(user, "Start from", "The setup of an earlier")
        user.fill("Campaign name", "Again")

    assert create(user, path.with_name("again.labopt"), copy_it) == replace(earlier, name="Again")


def test_renaming_retiring_and_adding_in_mid_campaign(user, path):
    new_campaign(path, **EVERYTHING).record(1, {"Yield": 50, "Dimer": 1, "Colour": 3})
    user.open(path)

    def fill(form):
        user.fill("Factor", "Bath")
        user.fill("Factor", "Medium", form.varied.factors[2])
        user.fill("Response", "Assay")
        user.fill("Name of THF", "Tetrahydrofuran")
        tick(user, "Go on planning 1,4-dioxane")
        user.fill("Choices", "MeCN")
        user.click("Add a factor")
        user.type("Water\tequiv\t\t0\t8")
        assert not user.button("Store changes").isEnabled()
        user.fill("So far", "0")
        user.click("Add a response")
        user.type("Dimer")
        assert not user.button("Store changes").isEnabled()
        user.fill("Response", "Purity", form.measured.responses[-1])
        user.click("✕", form.rules.rows[-1])

    setup = change(user, fill)
    medium = setup.factors[2]
    assert medium.choices == ("Tetrahydrofuran", "DMF; dry", "1,4-dioxane", "MeCN")
    assert (medium.retired, setup.plate) == (("1,4-dioxane",), None)
    assert str(setup.forbidden[0]) == "Bath above 66 with Medium Tetrahydrofuran or DMF; dry"
    assert str(setup.constraints[1]) == "Bath + 10 × Time ≤ 180"
    assert [response.name for response in setup.responses] == ["Assay", "Dimer", "Colour", "Purity"]
    first = user.campaign.runs[0]
    assert (first.settings["Water"], first.values["Assay"]) == (0, 50)


def test_a_new_row_is_scrolled_into_view(user):
    def fill(dialog):
        for _ in range(3):
            user.click("Add a factor")
        user.click("Add reagents")
        for _ in range(6):
            user.click("Add a reagent")
        wait(100)
        focus = dialog.focusWidget()
        assert focus.visibleRegion().boundingRect().height() == focus.height()
        dialog.done(0)

    user.expect(fill)
    user.menu("New campaign…")
