from tests.gui.user import words_in


def test_the_start_screen_leads_from_a_spreadsheet_to_a_campaign(user, path):
    def accept(_):
        user.fill("Campaign file", str(path))
        user.click("Create")

    table = path.with_name("so far.csv")
    table.write_text("Temperature,Time,Yield\n40,10,21\n60,30,55\n80,20,71\n100,40,48\n")
    assert "drop it on this window" in words_in(user.window)
    user.expect(user.pick_file(table), accept)
    user.click("Start from a spreadsheet")
    assert [run.values["Yield"] for run in user.campaign.runs if run.values] == [21, 55, 71, 48]
    assert user.campaign.pending
