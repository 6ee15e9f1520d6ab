from labopt.record.history import history
from tests.helpers import new_campaign


def test_each_change_is_listed_with_old_and_new_value_and_reason():
    campaign = new_campaign()
    campaign.record(1, 8.1)
    campaign.record(1, 81, reason="Decimal point")
    campaign.change_setup({"budget": 80}, reason="More material")
    campaign.amend(2, status="excluded", reason="Wet solvent")
    campaign.undo()
    rows = [
        (entry.what, entry.old, entry.new, entry.reason, entry.is_amendment, entry.undone)
        for entry in history(campaign.journal)
        if entry.change > 1
    ]
    assert rows == [
        ("Run 1: Yield", "", "8.1", "", False, False),
        ("Run 1: Yield", "8.1", "81", "Decimal point", True, False),
        ("Setup: budget", "60", "80", "More material", True, False),
        ("Run 2: status", "valid", "excluded", "Wet solvent", True, True),
        ("Undo: Edit run 2", "", "", "", False, False),
    ]


def test_saying_the_same_again_is_no_change():
    campaign = new_campaign()
    campaign.record(1, 81)
    campaign.record(1, 81.0)
    campaign.change_setup({"budget": 60})
    assert len(campaign.journal.changes) == 2


def test_a_pass_or_a_fail_is_listed_as_yes_or_no():
    campaign = new_campaign(response=[{"name": "Solid", "scale": "pass_fail"}], strategy="pooled")
    campaign.record(1, "yes")
    campaign.record(1, 0)
    rows = [(e.old, e.new) for e in history(campaign.journal) if e.what == "Run 1: Solid"]
    assert rows == [("", "yes"), ("yes", "no")]
