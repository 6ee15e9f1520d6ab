"""A campaign as large as labopt allows, and one step beyond. test_limits.py runs this, capped."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from labopt import Campaign, LabOptError, Setup
from labopt.editing.entries import Entry
from labopt.setup.parts import MAX_FACTORS, MAX_RUNS
from labopt.storage.file import MAX_FILE_BYTES
from tests.helpers import TIME, fill, new_campaign, setup_keys


def the_largest_campaign(folder):
    names = [f"x{number}" for number in range(MAX_FACTORS)]
    campaign = new_campaign(folder / "c.labopt", factor=[TIME | {"name": name} for name in names])
    fill(campaign, lambda _: 50)
    rows = np.random.default_rng(0).uniform(1, 10, (MAX_RUNS - len(campaign.runs), len(names)))
    entries = [
        Entry(None, {"Yield": row[0]}, settings=dict(zip(names, row, strict=True)))
        for row in rows.tolist()
    ]
    campaign.enter(entries[1:], "Import")
    campaign.step()  # plans the last run that fits
    campaign = Campaign.open(campaign.path)
    fill(campaign, lambda _: 50)
    assert len(campaign.state.data) == MAX_RUNS
    for beyond in (campaign.step, lambda: campaign.enter(entries[:1], "Import")):
        with pytest.raises(LabOptError, match="at most 10,000"):
            beyond()


def what_is_too_large(folder):
    path = new_campaign(folder / "huge.labopt").path
    os.truncate(path, 20 * MAX_FILE_BYTES)  # sparse, so it takes no room
    with pytest.raises(LabOptError, match="limit of 500 MB"):
        Campaign.open(path)
    with pytest.raises(LabOptError, match="over 1 MB"):
        Setup.from_toml(path)
    path.unlink()
    with pytest.raises(LabOptError, match="the limit is 20"):
        Setup.from_dict(setup_keys(factor=[TIME] * 1_000_000))
    dear = {"textbook": True, "start_sigma": 1e-90}  # asks for more replicates than atoms
    assert len(new_campaign(search=dear).pending) == 8


if __name__ == "__main__":
    globals()[sys.argv[1]](Path(sys.argv[2]))
