import pytest

from labopt.report.drawing import paper_lettering


@pytest.fixture(autouse=True)
def as_on_paper():
    """Its font is the same on every machine."""
    with paper_lettering():
        yield
