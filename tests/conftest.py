"""What every test may rely on: no display needed, no trace in the user's folders, no chance."""

import os

import pytest
from hypothesis import HealthCheck, Phase, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

# HYPOTHESIS_PROFILE=long searches harder, with new examples each time, and shrinks what fails.
_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
_NO_SHRINKING = (Phase.explicit, Phase.generate)
settings.register_profile(
    "quick", max_examples=40, derandomize=True, phases=_NO_SHRINKING, **_UNTIMED
)
settings.register_profile("long", max_examples=1000, **_UNTIMED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def labopt_home(tmp_path_factory, monkeypatch):
    """Settings and the log go here. It is apart from tmp_path, whose contents tests inspect."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("LABOPT_HOME", str(home))
    return home
