"""The examples in the manual run, and its tables miss no name."""

import re
import tomllib
from dataclasses import fields
from pathlib import Path

from labopt import Campaign, Setup
from labopt.record.public import Best, Run
from labopt.setup import parts

DOCS = Path(__file__).parents[2] / "docs"
SCRIPTING, SETUP = ((DOCS / name).read_text("utf-8") for name in ("scripting.md", "setup.md"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_scripts_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for script in blocks(SCRIPTING, "python"):
        exec(script, names)
    assert abs(names["best"].settings["Temperature"] - 95) < 8
    assert names["result"].x.tolist() == [3, 3]


def test_every_public_name_is_described():
    members = [
        name
        for name in vars(Campaign)
        if not (name[0] == "_" or (getattr(Campaign, name).__doc__ or "").startswith("Internal"))
    ]
    for name in (*members, *(field.name for view in (Run, Best) for field in fields(view))):
        assert re.search(rf"`(Campaign\.)?{name}[`(]", SCRIPTING), name


def test_the_setup_page_has_a_sound_example_and_every_key():
    example, responses, calculated, reagents, *_ = map(tomllib.loads, blocks(SETUP, "toml"))
    assert Setup.from_dict(example).space.start == (70, 1.6)
    goals = [response.goal for response in Setup.from_dict(example | responses).responses]
    assert goals == ["maximize", "none", "none"]
    assert Setup.from_dict(example | calculated).responses[0].kind == "calculated"
    assert Setup.from_dict(example | reagents).recipe.amounts((70, 2))["Toluene"].value == 800
    kinds = (parts.Factor, parts.Response, parts.Observation, parts.Reagent, parts.Constraint)
    keys = {field.name for part in (*kinds, parts.SearchOptions) for field in fields(part)}
    assert [key for key in keys - {"kind"} if f"`{key}`" not in SETUP] == []
