import pytest

import labopt
from tests.helpers import new_campaign


@pytest.mark.parametrize("path", [".", "", "/", ".."])
def test_a_path_that_names_no_file_is_refused_clearly(path):
    with pytest.raises(labopt.LabOptError, match="folder"):
        labopt.Campaign.open(path)
    with pytest.raises(labopt.LabOptError):
        new_campaign(path)


def test_a_move_on_no_results_claims_none():
    campaign = new_campaign()
    while campaign.pending:
        campaign.amend(campaign.pending[0].id, status="impossible")
    assert campaign.step() == "No point around 60 °C, 4 min has a result, so the step is halved."
