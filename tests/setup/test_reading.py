import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import labopt
from labopt import LabOptError, Setup
from labopt.setup.fields import SetupError
from tests.helpers import TEMPERATURE, TIME, YIELD, setup_keys

TOML = """name = "SNAr in flow"
[[factor]]
name = "Temperature"
unit = "°C"
low = 30
high = 120
[[response]]
name = "Yield"
"""
FULL = setup_keys(
    name="Everything",
    strategy="guided",
    budget=20,
    runs_per_round=4,
    search={"structure": "S_A", "perturb": True, "start_sigma": 1, "k2": 0.2, "eta": 0.5},
    factor=[
        TEMPERATURE | {"start": 50, "step": 10},
        TIME | {"scale": "log"},
        {"name": "Solvent", "choices": ["DMF", "MeCN"], "start": "MeCN"},
    ],
    response=[
        YIELD | {"low": 50, "high": 95, "weight": 2},
        {"name": "pH", "goal": "target", "target": 7},
    ],
    constraint=[{"weights": {"Temperature": 1, "Time": 20}, "at_least": 60, "at_most": 240}],
)


def with_factor(**keys):
    return setup_keys(factor=[TEMPERATURE | keys])


def limited(weights=None, **limits):
    weights = {"Temperature": 1, "Time": 10} if weights is None else weights
    return setup_keys(constraint=[{"weights": weights, **limits}])


def test_only_names_and_ranges_are_required():
    keys = {"factor": [{"name": "x", "low": 0, "high": 1}], "response": [{"name": "y"}]}
    setup = Setup.from_dict(keys)
    assert (setup.strategy, setup.budget, setup.runs_per_round) == ("structure", 60, 8)
    assert (setup.factors[0].resolution, setup.space.start) == (0.01, (0.5,))


def test_every_key_survives_to_dict():
    setup = Setup.from_dict(FULL)
    assert Setup.from_dict(setup.to_dict()) == setup


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (with_factor(low=130), r"“Temperature”: low \(130\) must be below high \(120\)"),
        (with_factor(start=20), "outside the bounds"),
        (with_factor(hihg=3), "unknown key “hihg”. Did you mean “high”?"),
        (with_factor(low="30"), "low must be a number"),
        (with_factor(low=True), "low must be a number"),
        (with_factor(high=float("inf")), "high must be a number"),
        (with_factor(resolution=0), "above 0"),
        (with_factor(resolution=100), "fewer than two settings"),
        (with_factor(resolution=1e-12), "too fine"),
        (with_factor(step=91), "larger than the range"),
        (with_factor(low=0, scale="log"), "above 0 on a log scale"),
        (with_factor(name="Notes"), "column of their own"),
        (with_factor(name="a\nb"), "one line"),
        (with_factor(name=" yield"), "used twice"),
        (with_factor(name="Yield (%)", unit=""), "used twice"),
        (with_factor(choices=["a", "b"]), "takes no low"),
        (setup_keys(strategy="structure", factor=[{"name": "B", "choices": ["a", "b"]}]), "pooled"),
        (setup_keys(factor=[{"name": "Base", "choices": ["DBU", "dbu"]}]), "listed twice"),
        (setup_keys(factor=[]), "at least 1"),
        (setup_keys(factor=[TIME | {"name": f"x{n}"} for n in range(21)]), "the limit is 20"),
        (setup_keys(budget=10_001), "from 1 to 10,000"),
        (setup_keys(budget=2.5), "whole number"),
        (setup_keys(search={"textbook": "yes"}), "true or false"),
        (setup_keys(response=[YIELD | {"goal": "target"}]), "target is missing"),
        (setup_keys(response=[YIELD | {"target": 3}]), "needs goal"),
        (setup_keys(response=[YIELD | {"goal": "max"}]), "maximize, minimize, target or none"),
        (limited(), "limit is missing"),
        (limited({"Pressure": 1}, at_most=3), "“Pressure” is not a factor"),
        (limited({"Time": 0}, at_most=3), "other than 0"),
        (limited(at_most=39), "no room"),
        (limited(at_most=40), "no room"),  # one point is no search
        (limited(at_least=100.2, at_most=100.8), "no room"),  # only between the grid's lines
        (limited(at_most=99), "start settings break Temperature \\+ 10 × Time ≤ 99"),
        ([], "expected a table"),
    ],
)
def test_a_refusal_names_its_cause(keys, message):
    with pytest.raises(LabOptError, match=message):
        Setup.from_dict(keys)


def test_all_mistakes_are_found_at_once_each_with_its_place():
    with pytest.raises(SetupError) as refusal:
        Setup.from_dict(setup_keys(budget=0, factor=[TEMPERATURE, TIME | {"start": 0}]))
    assert {p.place for p in refusal.value.problems} == {("budget",), ("factor", 1, "start")}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_toml_as_editors_save_it(tmp_path, encoding, newline):
    (tmp_path / "s.toml").write_text(TOML, encoding=encoding, newline=newline)
    assert Setup.from_toml(tmp_path / "s.toml").factors[0].unit == "°C"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TOML.encode("cp1252"), "line 4: this is not UTF-8"),
        (TOML.replace("30", "30,5").encode(), "not valid TOML.*line 5"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"#" * 1_000_001, "over 1 MB"),
        (None, "does not exist"),
    ],
    ids=["legacy encoding", "decimal comma", "deep", "large", "missing"],
)
def test_an_unreadable_toml_file(tmp_path, content, message):
    if content:
        (tmp_path / "s.toml").write_bytes(content)
    with pytest.raises(LabOptError, match=message):
        Setup.from_toml(tmp_path / "s.toml")


def places(data):
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield data, key
        yield from places(data[key])


SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4)
EXTREMES = st.sampled_from([0, -1, 1e-99, 5e-324, 1e99, -1e99, 10**400, "log", "\ud800"])
ANYTHING = st.recursive(
    SCALARS | EXTREMES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(SCALARS, inner, max_size=2),
    max_leaves=3,
)


def spoilt(draw, keys):
    keys = copy.deepcopy(keys)
    for _ in range(draw(st.integers(1, 2))):
        spots = list(places(keys))
        holder, key = spots[draw(st.integers(0, len(spots) - 1))]
        holder[key] = draw(ANYTHING)
    return keys


@settings(max_examples=6 * settings().max_examples)
@given(st.data(), st.sampled_from([FULL, limited(at_most=150)]))
def test_any_keys_give_a_campaign_or_a_refusal(data, keys):
    try:
        campaign = labopt.Campaign.create(Setup.from_dict(spoilt(data.draw, keys)))
    except LabOptError as refusal:
        assert str(refusal)
    else:
        assert all(campaign.setup.space.allows(run.point) for run in campaign.state.pending)


@settings(max_examples=3 * settings().max_examples)
@given(st.data())
def test_any_change_of_setup_is_made_or_refused(data):
    campaign = labopt.Campaign.create(Setup.from_dict(limited(at_most=150)))
    before = campaign.journal
    try:
        campaign.change_setup(spoilt(data.draw, campaign.setup.to_dict()))
    except LabOptError:
        assert campaign.journal is before
    else:
        assert all(campaign.setup.space.allows(run.point) for run in campaign.state.pending)


@given(st.integers(0, len(TOML)), st.integers(0, 5), st.binary(max_size=5))
def test_any_bytes_give_a_setup_or_a_refusal_that_names_the_file(tmp_path, at, cut, patch):
    path, good = tmp_path / "s.toml", TOML.encode()
    path.write_bytes(good[:at] + patch + good[at + cut :])
    try:
        assert Setup.from_toml(path).factors
    except LabOptError as refusal:
        assert "s.toml" in str(refusal)
