"""Runs that put the operating ranges to the test."""

from itertools import cycle, islice

from labopt.analysis.findings import Ranges
from labopt.editing.entries import Entry
from labopt.setup.definition import Setup


def at_edges(setup: Setup, ranges: Ranges, count: int) -> list[Entry]:
    """The least certain corners first. What a round shares is as at the very least certain."""
    shared = [index for index, factor in enumerate(setup.factors) if factor.same_in_round]
    corners = [p for p in ranges.edges if all(p[at] == ranges.edges[0][at] for at in shared)]
    return [
        Entry(settings=setup.space.named(corner), origin="confirmation", purpose="edge")
        for corner in islice(cycle(corners), count)
    ]
