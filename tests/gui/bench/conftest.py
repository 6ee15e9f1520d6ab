import pytest

from tests.helpers import new_campaign


@pytest.fixture
def chemist(user, path):
    """Without the plots, whose drawing is the slowest part of each key."""
    new_campaign(path)
    user.window.open_path(path)
    user.workspace.plots.hide()
    user.settle()
    return user
