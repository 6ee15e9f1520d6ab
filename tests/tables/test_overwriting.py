"""An export keeps the old file, unless labopt can prove that it holds nothing new."""

import pytest

from labopt.tables import export
from tests.helpers import fill, new_campaign
from tests.tables.samples import rewritten, strict, workbook

FILLED = workbook(Plan=[["Run", "Yield"], [1, 70]])
BROKEN_TITLES = (
    b'<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A'
    b"</definedName></definedNames>"
)
KEPT = {
    "filled in": b"Run,Yield\n1,70\n",
    "an inexact result": b"Run,Yield\n1,<5\n",
    "results under another heading": b"Run,Yield,HPLC\n1,,70\n",
    "results below the table": b"Run,Yield\n1,\n\nRun 1 gave 70\n",
    "no header": b"1,70\n",
    "a second sheet": workbook(Plan=[["Run", "Yield"], [1]], Results=[["area"], [1234]]),
    "strict": strict(FILLED),
    "cut short": FILLED[:-200],
    "a password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
    "broken print titles": rewritten(FILLED, {b"<definedNames />": BROKEN_TITLES}),
}


@pytest.mark.parametrize("kind", KEPT)
def test_the_old_file_is_kept(tmp_path, kind):
    campaign, path = new_campaign(), tmp_path / "plan.xlsx"
    for name in ("plan (filled in).xlsx", "plan (filled in 2).xlsx"):
        path.write_bytes(KEPT[kind])
        said = export.write_plan(campaign.state, path)
        assert name in said
        assert (tmp_path / name).read_bytes() == KEPT[kind]
    assert ("held results" in said) is (kind in ("filled in", "strict", "broken print titles"))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_file_with_nothing_new_is_simply_replaced(tmp_path, name):
    campaign, path = new_campaign(), tmp_path / name
    for _ in range(2):
        for write in (export.write_runs, export.write_plan):
            assert write(campaign.state, path) == ""
        fill(campaign)
        campaign.amend(1, as_run={"Time": 9.93}, note="cloudy")
        campaign.step(skip_open=True)
    campaign.record(1, 70)
    path.write_text("Run,Yield\n1,70\n")
    assert export.write_plan(campaign.state, path) == ""
    assert list(tmp_path.iterdir()) == [path]


def test_a_blank_plan_of_a_round_that_was_undone_is_replaced(tmp_path):
    campaign, path = new_campaign(), tmp_path / "plan.csv"
    fill(campaign)
    campaign.step()
    export.write_plan(campaign.state, path)
    campaign.undo()
    assert export.write_plan(campaign.state, path) == ""
