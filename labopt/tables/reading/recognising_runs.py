"""Which stored run a row stands for, where it has no run id to say so."""

import hashlib
import re
from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from itertools import compress

from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point, Value
from labopt.tables import vocabulary
from labopt.tables.reading.header.layout import Layout

Values = tuple[Value | None, ...]  # one for each response and observation
Labels = frozenset[str]  # fingerprints of a row's notebook number, date and the like
_Mask = tuple[bool, ...]  # a flag for each of those
_Queues = dict[str, deque[RunRecord]]

_DATE = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})")


def fingerprint(values: Iterable[Value | None]) -> str:
    """To nine digits, so that a table saved again by a spreadsheet is still recognised."""
    parts = [f"{value:.9g}" if isinstance(value, float) else value for value in values]
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def values_of(run: RunRecord) -> Values:
    return (*run.entered, *run.observations)


class ReadBefore:
    """The runs that came from rows of tables. Each is taken for one row at most, oldest first."""

    def __init__(self, state: State) -> None:
        self.runs = [run for run in state.runs.values() if run.source.startswith("row ")]
        self.taken: set[int] = set()
        self._copies = Counter(map(_content_of, self.runs))
        self._by_content: _Queues = defaultdict(deque)
        self._by_mask: dict[_Mask, list[RunRecord]] = defaultdict(list)
        self._queues: dict[tuple[_Mask | None, _Mask], _Queues] = {}
        for run in self.runs:  # as it was read, and as it stands after any correction
            for content in {_content_of(run), fingerprint((*run.actual, *values_of(run)))}:
                for key in {content, " ".join([content, *sorted(labels_of(run))])}:
                    self._by_content[key].append(run)
            self._by_mask[_mask(values_of(run))].append(run)

    def new_source(self, content: str, labels: Labels) -> str:
        """What a run is stored with, so that its row is known next time."""
        self._copies[content] += 1
        return " ".join(["row", content, str(self._copies[content]), *sorted(labels)])

    def same(self, content: str, labels: Labels = frozenset()) -> RunRecord | None:
        """With `labels`, only one that has just these."""
        return self._take(self._by_content[" ".join([content, *sorted(labels)])])

    def overlapping(self, point: Point, values: Values) -> RunRecord | None:
        """One with more or fewer responses, and the same results in those that both have."""
        return self._first(point, values, share=True)

    def complementary(self, point: Point, values: Values) -> RunRecord | None:
        """One at these settings that has only other responses."""
        return self._first(point, values, share=False)

    def at(self, point: Point) -> RunRecord | None:
        return self._take(self._queues_by(None, ())[fingerprint(point)])

    def _first(self, point: Point, values: Values, *, share: bool) -> RunRecord | None:
        for mask, shared in self._rivals(_mask(values)):
            if any(shared) == share:
                queue = self._queues_by(mask, shared)[
                    fingerprint((*point, *compress(values, shared)))
                ]
                if run := self._take(queue):
                    return run
        return None

    def _rivals(self, given: _Mask) -> list[tuple[_Mask, _Mask]]:
        """The runs' other sets of responses, and what each shares with this: most first."""
        pairs = [(mask, tuple(map(min, mask, given))) for mask in self._by_mask if mask != given]
        return sorted(pairs, key=lambda pair: -sum(pair[1]))

    def _queues_by(self, mask: _Mask | None, shared: _Mask) -> _Queues:
        if (mask, shared) not in self._queues:
            queues = self._queues[mask, shared] = defaultdict(deque)
            for run in self.runs if mask is None else self._by_mask[mask]:
                queues[fingerprint((*run.actual, *compress(values_of(run), shared)))].append(run)
        return self._queues[mask, shared]

    def _take(self, queue: deque[RunRecord]) -> RunRecord | None:
        while queue:
            if (run := queue.popleft()).id not in self.taken:
                self.taken.add(run.id)
                return run
        return None


def _content_of(run: RunRecord) -> str:
    """The fingerprint of the row that it came from."""
    return run.source.split()[1]


def labels_of(run: RunRecord) -> Labels:
    return frozenset(run.source.split()[3:] if run.source.startswith("row ") else ())


def label_columns(layout: Layout) -> list[int]:
    """The unused ones by which a chemist tells runs apart."""
    return [at for at in layout.unused if vocabulary.LABEL.search(layout.headings[at])]


def labels_in(cells: Iterable[str]) -> Labels:
    """A date counts by its numbers alone, as a spreadsheet may write it in another order."""
    texts = [cell.strip().casefold() for cell in cells if cell.strip()]
    return frozenset(
        fingerprint(
            sorted(float(part) % 100 for part in date.groups())
            if (date := _DATE.match(text))
            else [text]
        )[:6]
        for text in texts
    )


def _mask(values: Values) -> _Mask:
    return tuple(value is not None for value in values)
