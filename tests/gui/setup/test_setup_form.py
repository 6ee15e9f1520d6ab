import pytest
from PySide6.QtWidgets import QLineEdit

from labopt import Setup
from labopt.gui.setup.starting_points import USUAL_JOBS
from labopt.strategies import sentences
from tests.gui.setup.filling import add_rule, create, give_up, one_factor, paste, pick
from tests.gui.user import column_of, wait_until, words_in
from tests.helpers import new_campaign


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
        paste(user, "Campaign file", path)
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
        user.click("Structure search")
        wait_until(lambda: dialog.outlook.planner.is_idle)
        assert column_of(dialog.outlook.costs, "Replicates") == ["1", "5", "6 (cap)", "6 (cap)"]
        assert column_of(dialog.outlook.costs, "Runs") == ["5", "15", "18", "18"]
        give_up(user)

    user.expect(fill)
    user.click("New campaign")


def test_an_existing_campaign_is_never_offered_as_the_place(user, path):
    def fill(dialog):
        one_factor(user)
        paste(user, "Campaign file", path)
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
        user.fill("Kind", "Log", form.varied.factors[1])
        user.click("Add a factor")
        user.type("Solvent")
        user.fill("Kind", "Choices", form.varied.factors[2])
        user.fill("Choices", "DMF, 1,4-dioxane, MeCN")
        user.click("Structure search")
        assert "Use the pooled strategy" in words_in(form.method)
        user.click("Guided")
        user.click("Add a response")
        user.type("Mistake")
        user.click("✕", form.measured.responses[1])
        user.click("Add a response")
        user.type("pH")
        user.fill("Goal", "Hit", form.measured.responses[1])
        user.type("\t7\t0.1\t5\t9\t2")
        add_rule(user, "A limit on a sum")
        user.type("\t40\t1\t20")
        assert "no room" in words_in(form.rules.rows[0])
        user.fill("At most", "140", form.rules.rows[0])
        paste(user, "Campaign file", path)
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
        assert not chemist.field("Unit").isEnabled()
        chemist.fill("High", "80")
        chemist.click("Guided")
        chemist.fill("Reason for the change", "solvent boils")
        chemist.click("Store changes")

    chemist.expect(change, "Keep them")
    chemist.menu("Change setup…")
    assert chemist.campaign.setup.strategy == "guided"
    assert max(run.settings["Temperature"] for run in chemist.campaign.pending) == 60
    assert "no longer allows 1 open run" in chemist.message


def test_two_factors_get_the_pooled_search_a_calm_form_and_settings_to_dial(user, path):
    def fill(dialog):
        user.type("\tTemperature\t°C\t\t20\t60\t\t\t\tTime\tmin\t\t10\t240")
        assert len([f for f in dialog.form.findChildren(QLineEdit) if f.isVisible()]) == 18
        assert user.field("Resolution", dialog.form.varied.factors[1]).placeholderText() == "5"
        wait_until(lambda: dialog.outlook.planner.is_idle)
        assert "60 runs makes 8 rounds" in words_in(dialog.outlook)

    setup = create(user, path, fill)
    assert (setup.strategy, [factor.resolution for factor in setup.factors]) == ("pooled", [1, 5])


def test_the_resolution_on_offer_never_moves_the_current_setting(user, path):
    setup = create(user, path, lambda _: user.type("\tTime\tmin\t\t10\t240\t22"))
    assert (setup.factors[0].resolution, setup.space.start) == (1, (22,))


def test_too_few_rounds_are_warned_of_but_allowed(user, path):
    def fill(dialog):
        one_factor(user)
        calm = words_in(dialog.form.method)
        user.fill("Runs per round", "40")
        warning = sentences.few_rounds(Setup.from_dict(dialog.data()))
        assert warning not in calm
        assert warning in words_in(dialog.form.method)

    assert create(user, path, fill).runs_per_round == 40


@pytest.mark.parametrize("job", USUAL_JOBS)
def test_each_starting_point_is_ready_to_run(user, path, job):
    def fill(_):
        user.type("Mine")
        pick(user, "Start from", "A formulation")
        pick(user, "Start from", job)

    setup = create(user, path, fill)
    assert (setup.name, setup.strategy, len(user.campaign.pending)) == ("Mine", "pooled", 8)
    assert [f.name for f in setup.factors] == [f["name"] for f in USUAL_JOBS[job]["factor"]]


def test_a_starting_point_asks_before_it_replaces_what_was_typed(user, path):
    def fill(_):
        one_factor(user)
        user.expect("Cancel")
        pick(user, "Start from", "A formulation")

    assert [factor.name for factor in create(user, path, fill).factors] == ["Temperature"]
