"""Getting a campaign to show: from a file, from its backup, or from the New campaign dialog."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from labopt.campaign import Campaign
from labopt.errors import LabOptError
from labopt.gui.preferences import Preferences
from labopt.gui.setup.dialog import SetupDialog
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import run_with_progress
from labopt.setup.definition import Setup
from labopt.storage import backups
from labopt.storage.errors import DamagedFile, ForeignFile
from labopt.wording import counted


def open_campaign(parent: QWidget, path: Path) -> Campaign | None:
    try:
        try:
            return run_with_progress(parent, "Opening…", lambda _: Campaign.open(path))
        except (DamagedFile, ForeignFile) as error:
            return _recovered(parent, path, error)
    except LabOptError as error:
        prompts.tell(parent, str(error))
        return None


def new_campaign(parent: QWidget, preferences: Preferences) -> tuple[Campaign, bool] | None:
    """The campaign, and whether the user has earlier data for it."""
    dialog = SetupDialog(parent, preferences)
    made: list[Campaign] = []

    def create() -> bool:
        setup, sources = Setup.from_dict(dialog.data()), dialog.form.sources.chosen
        path = dialog.location.path()

        def planned_and_stored(_: object) -> Campaign:
            campaign = Campaign.in_memory(setup, sources=sources)
            campaign.save_as(path)
            return campaign

        try:
            made.append(run_with_progress(dialog, "Planning…", planned_and_stored))
        except LabOptError as error:
            prompts.tell(dialog, str(error))
        return bool(made)

    return (made[0], dialog.has_earlier_data.isChecked()) if dialog.run(create) else None


def _recovered(parent: QWidget, path: Path, error: LabOptError) -> Campaign | None:
    backup = backups.latest_good(path)
    if backup is None:
        raise error
    campaign = Campaign.open(backup)
    when = campaign.journal.changes[-1].time[:16].replace("T", " at ")
    target = backups.free_name(path, "recovered")
    question = (
        f"{error.__cause__ or error}\n\nThe latest good backup is from {when}, and holds "
        f"{counted(len(campaign.state.data), 'result')}. Carry on from it, as “{target.name}”?"
    )
    if not prompts.ask(parent, question, ["Open the backup"]):
        return None
    campaign.save_as(target)
    return campaign
