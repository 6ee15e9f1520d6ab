import pytest

from labopt.wording import outcome


@pytest.mark.parametrize(
    ("estimate", "interval", "shown"),
    [
        (82.64, (81.61, 83.62), "82.6 % (95 % interval 81.6 to 83.6)"),
        (87.2, (79.3, 95.1), "87 % (95 % interval 79 to 95)"),
        (72.00000001, (72.00000001, 72.00000001), "72 %"),
        (75, (3, 121), "75 % (95 % interval 3 to 121)"),
        (2.5, (-5.8, 10.8), "2.5 % (95 % interval -5.8 to 10.8)"),
        (1e-9, (-5.2, 5.2), "0 % (95 % interval -5 to 5)"),
    ],
)
def test_an_outcome_has_the_digits_that_its_interval_supports_and_at_least_two(
    estimate, interval, shown
):
    assert outcome(estimate, interval, "%") == shown
