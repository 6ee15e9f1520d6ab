import pytest

from tests.helpers import new_campaign


@pytest.fixture
def campaign(tmp_path):
    """In a file whose name would upset a careless URI, in a folder of its own."""
    folder = tmp_path / "stick"
    folder.mkdir()
    return new_campaign(folder / "SNAr #2 100% µ.labopt")
