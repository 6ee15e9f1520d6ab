"""Another campaign's results come in as a source, and never as runs."""

import pytest

from labopt import Campaign, LabOptError
from labopt.cli.main import main
from labopt.record.history import history
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, new_campaign

HOURS = {"name": "time", "unit": "h", "low": 0.1, "high": 2}
WATER = {"name": "Water", "unit": "mL", "low": 0, "high": 2}
BASE = {"name": "Base", "choices": ["DBU", "K2CO3", "CsF"]}


def earlier(path=None, **keys):
    bases = BASE | {"choices": ["dbu", "NaOH"]}
    other = new_campaign(path, **{"name": "14a", "factor": [HOURS, bases, WATER]} | keys)
    other.add_run({"time": 0.1, "Base": "dbu", "Water": 1}, 70)
    other.amend(other.add_run({"time": 1, "Base": "NaOH", "Water": 2}, 20), as_run={"time": 2})
    other.amend(other.add_run({"time": 1, "Base": "dbu", "Water": 0}, 3), status="spoiled")
    return other


@pytest.fixture
def campaign(tmp_path):
    return new_campaign(tmp_path / "b.labopt", factor=[TEMPERATURE, TIME, BASE])


def test_valid_results_are_copied_in_our_names_and_units(campaign, tmp_path):
    path = earlier(tmp_path / "a.labopt").path
    stored, before = path.read_bytes(), campaign.state
    said = campaign.learn_from(path)
    assert said.startswith(
        "Learning from 2 results of “14a”. Matched: Time (converted from h to min), Base and "
        "Yield. Unknown there: Temperature. Only there, and left out: Water. "
        "Base not tried there: K2CO3 and CsF. Base only there: NaOH."
    )
    assert path.read_bytes() == stored
    path.unlink()
    state = Campaign.open(campaign.path).state
    (source,) = state.sources
    assert source.settings == ((None, 6, "DBU"), (None, 120, "NaOH"))
    assert (source.name, source.runs, source.values) == ("14a", (9, 10), ((70,), (20,)))
    assert (state.data, state.spent, len(state.pending)) == ((), 8, 8)
    assert "2 results of 14a (a.labopt)" in [entry.new for entry in history(campaign.journal)]
    assert campaign.undo() == "Learn from 14a"
    assert (campaign.state.sources, campaign.state.runs) == ((), before.runs)


def test_a_source_follows_renames_and_added_factors(campaign):
    campaign.learn_from(earlier())
    renames = [
        {"name": "Time", "rename": "Duration"},
        {"name": "Base", "rename": {"DBU": "Amidine"}},
        WATER | {"unit": "µL", "high": 2000, "so_far": 0},
        {"name": "Stirring", "low": 1, "high": 9, "so_far": 5},
    ]
    responses = [{"name": "Yield", "rename": "Assay"}, {"name": "Dimer", "at_most": 2}]
    campaign.change_setup({"factor": renames, "response": responses})
    campaign.learn_from(earlier(name="14b"))
    for source in campaign.state.sources:
        assert source.settings[0] == (None, 6, "Amidine", 1000, None)
        assert source.values[0] == (70, None)
    assert [source.name for source in campaign.state.sources] == ["14a", "14b"]


def test_learning_again_counts_no_result_twice(campaign):
    other = earlier()
    campaign.learn_from(other)
    journal = campaign.journal
    assert campaign.learn_from(other).startswith("Nothing is new.") and campaign.journal is journal
    other.record(1, 50)
    campaign.learn_from(other)
    assert [len(source.runs) for source in campaign.state.sources] == [3]


def test_a_round_that_is_under_way_stays(campaign):
    campaign.record(1, 40)
    runs = campaign.runs
    campaign.learn_from(earlier())
    assert campaign.runs == runs


def filled(**keys):
    other = new_campaign(**keys)
    fill(other, lambda _: 1)
    return other


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda _: filled(factor=[WATER]), "no factor in common"),
        (lambda _: filled(factor=[BASE | {"choices": ["A", "B"]}]), "no choice in common"),
        (lambda _: filled(response=[{"name": "Size"}]), "no response in common"),
        (lambda _: filled(response=[{"name": "Yield", "scale": "pass_fail"}]), "no response in"),
        (lambda _: filled(factor=[TIME | {"unit": "mL"}]), "in min here and in mL"),
        (lambda _: filled(response=[YIELD | {"unit": "mg"}]), "cannot be converted"),
        (lambda _: new_campaign(), "no results yet"),
        (lambda ours: ours.path, "this very campaign"),
        (lambda ours: Campaign.in_memory(ours.setup, practice="flow"), "simulated"),
        (lambda ours: ours.path.with_name("gone.labopt"), "does not exist"),
    ],
)
def test_what_cannot_be_learnt_from_is_refused(campaign, make, cause):
    journal = campaign.journal
    with pytest.raises(LabOptError, match=cause):
        campaign.learn_from(make(campaign))
    assert campaign.journal is journal


def test_the_command(campaign, tmp_path, capsys):
    assert main(["learn", str(campaign.path), str(earlier(tmp_path / "a.labopt").path)]) == 0
    assert "Matched: Time" in capsys.readouterr().out
    assert Campaign.open(campaign.path).state.sources


def played(**keys):
    other = new_campaign(strategy="pooled", **keys)
    fill(other)
    return other


def test_a_source_that_cannot_guide_leaves_the_plan_alone(campaign):
    before = campaign.pending
    assert "too few" in campaign.learn_from(earlier()) and campaign.pending == before


def test_a_source_guides_towards_a_goal_that_follows_from_its_results():
    rate = {"name": "Rate", "formula": "Yield / Time"}
    campaign = new_campaign(strategy="pooled", response=[YIELD | {"goal": "none"}, rate])
    assert campaign.learn_from(played()).endswith("planned again, so use the new plan.")


def test_sources_of_one_name_are_told_apart(campaign, tmp_path):
    for file in ("a.labopt", "c.labopt", "c2.labopt"):
        campaign.learn_from(earlier(tmp_path / file))
    names = [source.name for source in campaign.state.sources]
    assert names == ["14a", "14a (c.labopt)", "14a (c2.labopt)"]


def test_a_namesake_of_another_kind_is_explained():
    campaign = new_campaign(response=[{"name": "Yield", "scale": "pass_fail"}])
    with pytest.raises(LabOptError, match="Yield is pass or fail here, but a number there"):
        campaign.learn_from(played())
