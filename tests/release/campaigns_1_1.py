"""The campaigns that were recorded with labopt 1.1, in format 2.

`python -m tests.release.campaigns_1_1`, with 1.1 installed, wrote their files in samples/. Never
write them again. Which runs the model picks, and in what words, is no promise and is not recorded.
"""

import shutil
import tempfile
from pathlib import Path

import labopt
from tests.release.campaigns import (
    PLAIN,
    SAMPLES,
    SOLVENT,
    TEMPERATURE,
    YIELD,
    fill,
    play,
    runs_of,
    stop_in_mid_round,
    write_down,
)

SETUPS = {
    "pooled": PLAIN | {"strategy": "pooled", "budget": 90},
    "guided": PLAIN | {"strategy": "guided", "budget": 90},
    "plate": {
        "seed": 5,
        "budget": 96,
        "plate": [3, 4],
        "factor": [
            TEMPERATURE | {"same_in_round": True},
            {"name": "Time", "unit": "min", "levels": [2, 4, 7, 10]},
            SOLVENT,
        ],
        "response": [YIELD, {"name": "Dimer", "unit": "%", "at_most": 5}],
        "forbidden": [{"Solvent": ["THF"], "Temperature": {"above": 66}}],
    },
}


def begin(name, path=None):
    return labopt.Campaign.create(labopt.Setup.from_dict(SETUPS[name]), path)


def sample(name):
    return SAMPLES / f"1.1-{name}.labopt"


def all_of_the_runs(campaign):
    pairs = zip(runs_of(campaign), campaign.runs, strict=True)
    return [[*as_in_1_0, run.purpose, run.well] for as_in_1_0, run in pairs]


def _change_the_setup(campaign):
    play(campaign, 2)
    renamed = {"name": "Solvent", "rename": {"DMF": "DMF (dry)"}}
    added = {"name": "Water", "unit": "equiv", "low": 0, "high": 8, "so_far": 0}
    campaign.change_setup({"factor": [renamed, added]}, reason="After the group meeting")
    play(campaign, 2)
    spoiled, *done = campaign.pending[:5]
    campaign.amend(spoiled.id, status="spoiled")
    fill(campaign, done)


def _write_samples():
    for name in SETUPS:
        with tempfile.TemporaryDirectory() as folder:
            campaign = begin(name, Path(folder, "sample.labopt"))
            if name == "plate":
                _change_the_setup(campaign)
            else:
                stop_in_mid_round(play(campaign, 3))
            pending = [run.id for run in campaign.pending]
            made = [move.made for move in campaign.state.moves]
            moves = [[m.kind, m.sentence, m.pivot_after, m.after] for m in made]
            rows = [campaign.setup.to_dict(), pending, moves, *all_of_the_runs(campaign)]
            write_down(f"1.1-{name}", rows)
            shutil.copyfile(campaign.path, sample(name))


if __name__ == "__main__":
    _write_samples()
