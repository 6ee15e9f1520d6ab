import pytest

from tests.gui.user import Key, column_of, wait_until, words_in
from tests.helpers import new_campaign


def one_factor(user):
    user.field("Factor").setFocus()
    user.type("Temperature\t°C\t\t30\t120")


def give_up(user):
    user.expect("Close it")
    user.press(Key.Key_Escape)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("High", "20", "Low (30) must be below high (20)"),
        ("Current", "150", "Current (150) is outside the bounds"),
        ("Resolution", "fine", "Resolution must be a number, not “fine”"),
        ("Low", "1,234", "may be 1.234 or 1234"),
        ("Response", "temperature", "used twice"),
        ("Scatter", "0", "Scatter must be above 0"),
        ("Budget in runs", "2.5", "Budget must be a whole number"),
    ],
)
def test_a_mistake_is_flagged_beside_its_field_as_it_is_typed(user, path, name, text, message):
    def fill(dialog):
        assert "missing" not in words_in(dialog.form)
        one_factor(user)
        user.fill("Campaign file", str(path))
        assert dialog.ok.isEnabled()
        user.fill(name, text)
        assert message in words_in(dialog.form)
        assert user.field(name).property("role") == "problem"
        assert not dialog.ok.isEnabled()
        give_up(user)

    user.expect(fill)
    user.click("New campaign")
    assert not path.exists()


def test_the_cost_of_each_level_is_previewed(user):
    def fill(dialog):
        one_factor(user)
        wait_until(lambda: dialog.outlook.planner.is_idle)
        assert column_of(dialog.outlook.costs, "Replicates") == ["1", "5", "6 (cap)", "6 (cap)"]
        assert column_of(dialog.outlook.costs, "Runs") == ["5", "15", "18", "18"]
        give_up(user)

    user.expect(fill)
    user.click("New campaign")


def test_an_existing_campaign_is_never_offered_as_the_place(user, path):
    def fill(dialog):
        one_factor(user)
        user.fill("Campaign file", str(path))
        assert "already exists" in dialog.why_not.whole_text
        assert not dialog.ok.isEnabled()
        give_up(user)

    new_campaign(path)
    user.expect(fill)
    user.click("New campaign")


def test_choices_constraints_and_several_responses_need_no_toml(user, path):
    def fill(dialog):
        form = dialog.form
        user.type("\tTemperature\t°C\t\t30\t120\t\t1\t\tTime\tmin\t\t1\t10")
        user.fill("Kind", "Log", form.factors[1])
        user.click("Add a factor")
        user.type("Solvent")
        user.fill("Kind", "Choices", form.factors[2])
        user.fill("Choices", "DMF, 1,4-dioxane, MeCN")
        assert "guided" in words_in(form.plan)
        user.fill("Strategy", "Guided")
        user.click("Add a response")
        user.type("Mistake")
        user.click("✕", form.responses[1])
        user.click("Add a response")
        user.type("pH")
        user.fill("Goal", "Hit", form.responses[1])
        user.type("\t7\t0.1\t5\t9\t2")
        user.click("Add a constraint")
        user.type("1\t20\t\t40")
        assert "no room" in words_in(form.constraints[0])
        user.fill("At most", "140")
        user.fill("Campaign file", str(path))
        user.click("Create campaign")

    user.expect(fill)
    user.click("New campaign")
    setup = user.campaign.setup
    assert setup.factors[1].scale == "log"
    assert setup.factors[2].choices == ("DMF", "1,4-dioxane", "MeCN")
    ph = setup.responses[1]
    assert (ph.goal, ph.target, ph.replicate_sd, ph.low, ph.high, ph.weight) == (
        "target",
        7,
        0.1,
        5,
        9,
        2,
    )
    assert str(setup.constraints[0]) == "Temperature + 20 × Time ≤ 140"
    assert set(column_of(user.bench.runs, "Solvent")) <= set(setup.factors[2].choices)

    user.expect("Store changes")
    user.menu("Change setup…")
    assert len(user.campaign.journal.changes) == 1  # the form gives back exactly what it was given


def test_bounds_and_strategy_change_mid_campaign(chemist):
    def change(dialog):
        assert not chemist.field("Factor").isEnabled()
        chemist.fill("High", "80")
        chemist.fill("Strategy", "Guided")
        chemist.fill("Reason for the change", "solvent boils")
        chemist.click("Store changes")

    chemist.expect(change)
    chemist.menu("Change setup…")
    assert chemist.campaign.setup.strategy == "guided"
    assert max(run.settings["Temperature"] for run in chemist.campaign.pending) == 60
    assert "no longer allows 1 open run" in chemist.message
