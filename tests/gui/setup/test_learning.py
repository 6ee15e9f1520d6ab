"""Learning from another campaign, in New campaign and from the menu."""

import pytest

from tests.gui.setup.filling import change, create, one_factor, pick
from tests.gui.user import words_in
from tests.helpers import TEMPERATURE, TIME, new_campaign


@pytest.fixture
def earlier(tmp_path):
    campaign = new_campaign(tmp_path / "14a.labopt", name="Suzuki 14a", strategy="pooled")
    for run in campaign.pending:
        campaign.record(run.id, run.settings["Temperature"] / 2 + run.settings["Time"])
    return campaign


def test_an_empty_form_takes_the_setup_of_the_campaign_that_it_learns_from(user, path, earlier):
    def fill(dialog):
        user.expect(user.pick_file(earlier.path))
        pick(user, "Learn from", "The results of an earlier")
        assert "Matched: Temperature, Time and Yield" in words_in(dialog.form.sources)
        user.fill("Factor", "Bath")
        assert "Unknown there: Bath" in words_in(dialog.form.sources)

    stored = earlier.path.read_bytes()
    assert create(user, path, fill).factors[1] == earlier.setup.factors[1]
    (source,) = user.campaign.state.sources
    assert (source.name, len(source.runs)) == ("Suzuki 14a", 8)
    assert [(run.round, run.status) for run in user.campaign.runs] == [(1, "open")] * 8
    assert earlier.path.read_bytes() == stored
    assert words_in(user.bench).count("Suzuki 14a") == 1
    user.menu("Undo: Learn from Suzuki 14a")
    assert (user.campaign.state.sources, len(user.campaign.pending)) == ((), 8)


def test_one_that_cannot_be_learnt_from_holds_up_the_form_until_it_is_unticked(user, path, earlier):
    def fill(dialog):
        one_factor(user)
        user.fill("Unit", "bar")
        user.expect(user.pick_file(earlier.path))
        pick(user, "Learn from", "The results of an earlier")
        assert "cannot be converted" in dialog.why_not.whole_text
        assert not dialog.ok.isEnabled()
        user.click("Learn from “Suzuki 14a”")

    assert len(create(user, path, fill).factors) == 1
    assert not user.campaign.state.sources


@pytest.mark.parametrize("is_ticked", [False, True])
def test_starting_from_a_setup_offers_its_results(user, path, earlier, is_ticked):
    def fill(_):
        user.expect(user.pick_file(earlier.path))
        pick(user, "Start from", "The setup of an earlier")
        if is_ticked:
            user.click("Learn from “Suzuki 14a”")

    create(user, path, fill)
    assert len(user.campaign.state.sources) == is_ticked


def test_the_menu_says_what_matches_first_and_one_undo_takes_it_out(user, path, earlier):
    hours = TIME | {"unit": "h", "low": 0.02, "high": 0.2, "resolution": 0.01}
    new_campaign(path, strategy="pooled", factor=[TEMPERATURE, hours]).record(1, 40)
    user.open(path)
    runs = user.campaign.runs
    for answer, count in (("Cancel", 0), ("Learn from it", 1)):
        user.expect(user.pick_file(earlier.path), answer)
        user.menu("Learn from another campaign…")
        assert "Time (converted from min to h)" in user.read[-1]
        assert (len(user.campaign.state.sources), user.campaign.runs) == (count, runs)

    user.expect(user.pick_file(earlier.path))
    user.menu("Learn from another campaign…")
    assert user.message.startswith("Nothing is new")
    seen = []
    change(user, lambda form: seen.append(words_in(form.sources)))
    assert "8 results of “Suzuki 14a”" in seen[0]
    user.menu("Undo: Learn from Suzuki 14a")
    assert not user.campaign.state.sources


def test_a_campaign_cannot_learn_from_itself(chemist, path):
    chemist.expect(chemist.pick_file(path), "OK")
    chemist.menu("Learn from another campaign…")
    assert "this very campaign" in chemist.read[-1]
