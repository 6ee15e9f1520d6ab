"""Whatever is done, in whatever order, the file and the memory agree."""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from labopt import Campaign, LabOptError
from labopt.record.history import history
from labopt.setup.reading import STRATEGIES
from tests.helpers import YIELD, new_campaign

STATUSES = ["valid", "spoiled", "impossible", "excluded"]


def results(campaign, value):
    return {response.name: value for response in campaign.setup.responses}


def first_name(campaign):
    return campaign.setup.responses[0].name


def add_factor(campaign, run, number):
    campaign.change_setup({"factor": [{"name": f"x{number}", "low": 0, "high": 9, "so_far": 1}]})


def rename(campaign, run, number):
    campaign.change_setup(
        {"response": [{"name": first_name(campaign), "rename": f"y{number % 3}"}]}
    )


def finish_round(campaign, run, number):
    for pending in campaign.pending:
        campaign.record(pending.id, results(campaign, (number * pending.id * 37) % 100))
    campaign.step()


# Each takes the campaign, one of its runs and a number from 0 to 100.
ACTIONS = {
    "round": finish_round,
    "two rounds": lambda c, run, n: [finish_round(c, run, n + more) for more in (0, 1)],
    "record": lambda c, run, n: c.record(run.id, {first_name(c): n * 1.5}),
    "mark": lambda c, run, n: c.amend(run.id, status=STATUSES[n % 4], reason="why"),
    "note": lambda c, run, n: c.amend(run.id, note=f"µ\0\n'{n}\ud800"),
    "slip": lambda c, run, n: c.amend(run.id, as_run={"Time": run.settings["Time"] + n / 100}),
    "add": lambda c, run, n: c.add_run(run.settings, results(c, n) if n % 2 else None),
    "skip": lambda c, run, n: c.step(skip_open=True),
    "confirm": lambda c, run, n: c.confirm(1),
    "restart": lambda c, run, n: c.restart(run.settings),
    "go back": lambda c, run, n: c.go_back(),
    "keep course": lambda c, run, n: c.keep_course(),
    "bounds": lambda c, run, n: c.change_setup({"factor": [{"name": "Time", "high": n / 8}]}),
    "grid": lambda c, run, n: c.change_setup({"factor": [{"name": "Time", "resolution": n / 20}]}),
    "budget": lambda c, run, n: c.change_setup({"budget": n}),
    "switch": lambda c, run, n: c.change_setup({"strategy": STRATEGIES[n % 3]}),
    "new factor": add_factor,
    "new response": lambda c, run, n: c.change_setup({"response": [{"name": "z", "goal": "none"}]}),
    "rename": rename,
    "more": lambda c, run, n: c.step(keep_open=True),
    "replan": lambda c, run, n: c.replan(),
    "undo": lambda c, run, n: c.undo(),
    "redo": lambda c, run, n: c.redo(),
}
SETUPS = [
    {},
    {"search": {"textbook": True, "perturb": True}},
    {"response": [YIELD, {"name": "Cost", "goal": "minimize"}]},
    {"constraint": [{"weights": {"Temperature": 1, "Time": 10}, "at_most": 130}], "budget": 20},
]
STEP = st.tuples(st.sampled_from(list(ACTIONS)), st.integers(0, 200), st.integers(0, 100))


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from(SETUPS), st.lists(STEP, min_size=8, max_size=25))
def test_the_reopened_file_equals_the_state_in_memory(keys, steps):
    with tempfile.TemporaryDirectory() as folder:
        campaign = new_campaign(Path(folder, "c.labopt"), **keys)
        for name, pick, number in steps:
            before, runs = campaign.state, campaign.runs
            try:
                ACTIONS[name](campaign, runs[-1 - pick % len(runs)], number)
            except LabOptError:
                assert campaign.state is before or "round" in name
            assert_sound(campaign)
        reopened = Campaign.open(campaign.path)
        assert reopened.journal == campaign.journal and reopened.runs == campaign.runs
        assert len(history(reopened.journal)) >= len(reopened.journal.changes)
        assert_plain_sql_agrees(campaign)
        assert_undo_and_redo_lead_back(reopened)


def assert_sound(campaign):
    state = campaign.state
    untouched = [run for run in state.pending if run.origin == "planned" and not run.revised]
    assert all(state.setup.space.allows(run.point) for run in untouched)
    assert not any(run.point in state.impossible for run in untouched)
    assert state.sentence and all(campaign.warnings)


def assert_plain_sql_agrees(campaign):
    with closing(sqlite3.connect(campaign.path)) as database:
        query = "SELECT run, response, value, status FROM results WHERE value IS NOT NULL"
        found = set(database.execute(query))
        planned = dict(database.execute("SELECT run, planned FROM results"))
    assert {run: json.loads(point) for run, point in planned.items()} == {
        run.id: list(run.settings.values()) for run in campaign.runs
    }
    status = {run.id: run.status for run in campaign.state.runs.values()}
    assert found == {
        (run.id, *result, status[run.id]) for run in campaign.runs for result in run.values.items()
    }


def assert_undo_and_redo_lead_back(campaign):
    state, depth = campaign.state, min(len(campaign.journal.undoable), 3)
    for travel in [campaign.undo] * depth + [campaign.redo] * depth:
        travel()
    assert campaign.state == state
