"""Campaigns that 1.1 wrote open whole, replay their moves and go on."""

import shutil

import pytest

import labopt
from labopt.charts.shared.timeline import steps_of
from labopt.gui.plots.panel import PlotsPanel
from tests.release.campaigns import play, recorded
from tests.release.campaigns_1_1 import SETUPS, all_of_the_runs, sample
from tests.release.test_files import holds

pytestmark = pytest.mark.parametrize("name", SETUPS)


@pytest.fixture
def campaign(name, tmp_path):
    return labopt.Campaign.open(shutil.copyfile(sample(name), tmp_path / "c.labopt"))


def moves_in_the_timeline(campaign):
    return [
        [step.kind, step.sentence, list(step.pivot), [list(point) for point in step.after]]
        for step in steps_of(campaign.state)
        if step.title.startswith("Move ")
    ]


def test_a_sample_opens_whole_and_is_not_rewritten(name, campaign):
    setup, pending, _, *runs = recorded(f"1.1-{name}")
    assert holds(campaign.setup.to_dict(), setup)
    assert all_of_the_runs(campaign) == runs
    assert [run.id for run in campaign.pending] == pending != []
    assert not campaign.finished
    assert campaign.best().estimate > 70
    assert campaign.path.read_bytes() == sample(name).read_bytes()


def test_the_timeline_replays_the_stored_moves(name, campaign, qtbot):
    moves = recorded(f"1.1-{name}")[2]
    for stored, shown in zip(moves, moves_in_the_timeline(campaign), strict=True):
        assert stored[1] in shown[1]  # a remark may be added to the stored sentence
        assert (shown[0], shown[2:]) == (stored[0], stored[2:])
    panel = PlotsPanel()
    qtbot.addWidget(panel)
    panel.show()
    panel.show_state(campaign.state)
    drawn = []
    for position in range(len(steps_of(campaign.state))):
        panel.page().player.go_to(position)
        assert not panel.grab().isNull()
        drawn.append(panel.page().canvas.current_chart().title)
    panel.shut_down()
    assert sum(title.startswith("Move ") for title in drawn) == len(moves) > 0


def test_a_sample_goes_on_for_two_rounds(name, campaign):
    settled = [run for run in campaign.runs if run.status != "open"]
    last_round, moves = campaign.pending[-1].round, moves_in_the_timeline(campaign)
    play(campaign, 2)
    reopened = labopt.Campaign.open(campaign.path)
    assert reopened.runs == campaign.runs
    assert all(run in reopened.runs for run in settled)
    assert {run.round for run in reopened.pending} == {last_round + 2}
    assert moves_in_the_timeline(reopened)[: len(moves)] == moves
    if name == "plate":
        planned = [run.settings for run in reopened.pending]
        assert len({run.well for run in reopened.pending} - {None}) == len(planned)
        assert len({settings["Temperature"] for settings in planned}) == 1
        assert all(each["Solvent"] != "THF" or each["Temperature"] <= 66 for each in planned)


def test_the_changes_that_a_sample_holds_can_still_be_taken_back(campaign):
    runs, waiting = campaign.runs, len(campaign.pending)
    campaign.undo()
    assert len(campaign.pending) == waiting + 1
    campaign.redo()
    assert labopt.Campaign.open(campaign.path).runs == runs
