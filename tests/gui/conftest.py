import gc

import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.user import User
from tests.helpers import new_campaign


@pytest.fixture(autouse=True)
def collect_on_this_thread():
    """As the application does: a widget collected in a worker thread would crash Qt."""
    gc.disable()
    yield
    gc.collect(0)  # all that the test made is still in the youngest generation
    gc.enable()


@pytest.fixture
def user(qtbot):
    """A person at the start screen. A dialog that the test did not expect fails it."""
    person = User()
    yield person
    person.finish()
    QApplication.instance().setStyleSheet("")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "lab").mkdir()
    return tmp_path / "lab" / "campaign.labopt"


@pytest.fixture
def chemist(user, path):
    """The same person, on the bench of a new two-factor campaign."""
    new_campaign(path)
    user.start_on(path)
    return user
