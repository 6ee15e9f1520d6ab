"""What the numbers alone show of columns: which were dialled, and which hang together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from labopt.search.structures import Array
from labopt.setup import units
from labopt.setup.parts import MAX_FACTORS
from labopt.tables.starting.found import Found

_MOST_ROWS = 200  # more would cost time, and show no more
_NEAREST = 12  # columns, among which any three may make up another
_SPARE_ROWS = 4  # beyond those that any columns would fit
_ROUNDING = 0.03  # of a column's SD: the most that rounding leaves unexplained
_IN_STEP = (1 - _ROUNDING**2) ** 0.5  # the correlation that rounding alone leaves
_DIALLED_STEPS = 50  # at most, across the range of a setting in round numbers
_MOST_OFF_TOTAL = 0.035  # of a mixture: a few parts, each rounded to hundredths


@dataclass(frozen=True)
class Relation:
    """A column is the weighted sum of these, or the product of their powers."""

    sources: tuple[Found, ...]
    weights: tuple[float, ...]
    is_product: bool

    @property
    def is_plain(self) -> bool:
        """A sum, a difference, a mean, a product or a ratio: what results are calculated by."""
        sizes = np.abs(self.weights)
        if self.is_product:
            return bool(np.abs(sizes[:, None] - [0.5, 1, 2, 3]).min(axis=1).max() < 0.05)
        return bool(np.ptp(sizes) < 0.1 * sizes.max())

    @property
    def is_mean(self) -> bool:
        return not self.is_product and np.allclose(self.weights, 1 / len(self.weights), rtol=0.1)


def relation_of(column: Found, others: Sequence[Found]) -> Relation | None:
    """To the fewest other columns, two at least, from which it follows to within rounding."""
    nearest = sorted(others, key=lambda other: abs(other.index - column.index))[:_NEAREST]
    nearest.sort(key=lambda other: other.index)
    for sources in _neighbours(nearest, 2):
        rows = _rows(column, *sources)
        for weight in (1 / len(sources), 1):  # a mean or a sum is not fitted, so few rows show it
            misses = np.abs(rows[:, 0] - weight * rows[:, 1:].sum(axis=1))
            if len(rows) >= _SPARE_ROWS and misses.mean() < _ROUNDING * rows.std(axis=0).min():
                return Relation(sources, (weight,) * len(sources), is_product=False)
    trials = [*combinations(nearest, 2), *combinations(nearest, 3), *_neighbours(nearest, 4)]
    ways = [way for way in (False, True) if trials and _may_follow(_terms([column, *nearest], way))]
    for sources, is_product in product(trials, ways):
        if weights := _exact_weights(_terms([column, *sources], is_product)):
            return Relation(sources, weights, is_product)
    return None


def _terms(columns: Sequence[Found], is_product: bool) -> Array:
    rows = _rows(*columns)
    return np.log(rows[(rows > 0).all(axis=1)]) if is_product else rows


def _may_follow(rows: Array) -> bool:
    """What all the columns together cannot explain, no few of them can. That spares the search."""
    if len(rows) < rows.shape[1] + _SPARE_ROWS or not rows[:, 0].std():
        return True
    return _regression(rows[:, 0], rows[:, 1:])[1] < 2 * _ROUNDING


def _exact_weights(rows: Array) -> tuple[float, ...]:
    """Of the other columns, for the first. Each of them must matter."""
    spare_rows = len(rows) - rows.shape[1]
    if spare_rows < _SPARE_ROWS / 2 or not (sds := rows.std(axis=0)).all():
        return ()
    allowed = _ROUNDING if spare_rows >= _SPARE_ROWS else 1e-9  # few rows must fit to the digit
    weights, unexplained = _regression(rows[:, 0], rows[:, 1:])
    all_matter = (np.abs(weights) * sds[1:] > _ROUNDING * sds[0]).all()
    return tuple(weights) if unexplained < allowed and all_matter else ()


def _regression(values: Array, terms: Array) -> tuple[Array, float]:
    """The weights, and the SD of the residuals as a share of that of the values."""
    values, terms = values - values.mean(), terms - terms.mean(axis=0)
    weights, _, rank, _ = np.linalg.lstsq(terms, values)
    variance = np.sum((values - terms @ weights) ** 2) / max(len(values) - rank - 1, 1)
    return weights, float(np.sqrt(variance / values.var(ddof=1)))


def share_explained(column: Found, settings: Sequence[Found]) -> float:
    """Of its variance, by a parabola in each setting; 0 if the rows are too few to tell."""
    rows = _rows(column, *settings)
    if len(rows) < 2 * (rows.shape[1] + _SPARE_ROWS) or not (sds := rows.std(axis=0)).all():
        return 0
    scores = (rows - rows.mean(axis=0)) / sds
    return 1 - _regression(scores[:, 0], np.hstack([scores[:, 1:], scores[:, 1:] ** 2]))[1] ** 2


def tracking(one: Found, other: Found) -> float:
    """The size of their correlation, in values or in ranks; 0 if chance could have made it."""
    rows = _rows(one, other)
    if len(rows) < 2 + _SPARE_ROWS or not rows.std(axis=0).all():
        return 0
    ranks = [np.searchsorted(np.sort(values), values) for values in rows.T]
    size = max(abs(np.asarray(np.corrcoef(pair))[0, 1]) for pair in (rows.T, ranks))
    return float(size) if size > np.tanh(3.3 / np.sqrt(len(rows) - 3)) else 0  # p < 0.001


def are_in_step(one: Found, other: Found) -> bool:
    """Whether one is a multiple, a power or a logarithm of the other, but for an offset."""
    rows = np.column_stack([one.array, other.array])
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) <= 3 or not np.ptp(rows, axis=0).all():
        return False
    forms = ([values, np.log(values)] if values.min() > 0 else [values] for values in rows.T)
    return any(abs(np.asarray(np.corrcoef(pair))[0, 1]) > _IN_STEP for pair in product(*forms))


def looks_dialled(column: Found, beside: Sequence[Found]) -> bool:
    """Whether it keeps to round numbers, or to a few levels that recur in different runs."""
    runs = set(zip(column.keys, *(other.keys for other in beside), strict=True))
    values = [run[0] for run in runs if run[0] is not None]
    levels, counts = np.unique(np.array(values, dtype=float), return_counts=True)
    digits = np.rint(levels / last_place(levels))
    step = np.gcd.reduce(digits.astype(np.int64))
    steps = np.ptp(digits) / max(step, 1)
    is_round = (step > 1 or last_place(levels) >= 10) and steps <= _DIALLED_STEPS
    are_spaced = len(levels) <= 12 or steps > 3 * len(levels)
    return bool(is_round or (are_spaced and (np.mean(counts > 1) >= 0.5 or steps <= 12)))


def last_place(values: Array) -> float:
    """The power of ten that they are all written to, within nine digits."""
    top = int(np.log10(np.abs(values).max() or 1))
    places = 10.0 ** np.arange(top, top - 10, -1)
    whole = (p for p in places if np.allclose(values / p, np.rint(values / p), rtol=0, atol=1e-6))
    return float(next(whole, places[-1]))


def mixtures(columns: Sequence[Found]) -> list[tuple[float, tuple[Found, ...]]]:
    """Three or more in one unit that add up to one total, but for rounding or a stray row."""
    found = []
    # Of shares, a table may head one with %, another with wt% and a third with nothing.
    shares = tuple(c for c in columns if not c.unit or units.is_percent(c.unit))
    in_one_unit = (tuple(c for c in columns if c.unit == column.unit) for column in columns)
    for alike in filter(None, dict.fromkeys([*in_one_unit, shares])):
        trials = [*_neighbours(alike, 3), *combinations(alike[:_NEAREST], 3), *_steadiest(alike)]
        for parts in dict.fromkeys(trials):
            rows = _rows(*parts)
            if len(rows) <= len(parts) or rows.min() < 0:
                continue
            middle = float(np.median(rows.sum(axis=1)))
            off = float(np.quantile(np.abs(rows.sum(axis=1) - middle), 0.9, method="lower"))
            if off < min(_MOST_OFF_TOTAL * middle, rows.std(axis=0).min() / 4):
                roundest = (float(f"{middle:.{digits}g}") for digits in range(1, 13))
                total = next(t for t in roundest if abs(t - middle) <= off + 1e-3 * middle)
                found.append((off / middle, total, parts))
    chosen: list[tuple[float, tuple[Found, ...]]] = []
    for _, total, parts in sorted(found, key=lambda each: (round(each[0], 6), len(each[2]))):
        if not any(part in taken for part in parts for _, taken in chosen):
            chosen.append((total, parts))
    return chosen


def absent_parts(columns: Sequence[Found]) -> list[tuple[Found, int]]:
    """The blanks, by column and line, that mean 0: a mixture's other parts make up its total."""
    numeric = [column for column in columns if column.is_numeric][: 2 * MAX_FACTORS]
    if all(len(column.filled) == len(column.texts) for column in numeric):
        return []
    zeroed = {replace(c, texts=tuple(t if t.strip() else "0" for t in c.texts)): c for c in numeric}
    blanks = []
    for total, parts in mixtures(list(zeroed)):
        amounts = np.column_stack([part.array for part in parts])
        if np.count_nonzero(amounts, axis=1).max() < 2:
            continue  # nothing was ever mixed
        is_whole = np.abs(amounts.sum(axis=1) - total) <= _MOST_OFF_TOTAL * total
        for line, part in product(np.flatnonzero(is_whole).tolist(), parts):
            if not zeroed[part].texts[line].strip():
                blanks.append((zeroed[part], line))
    return blanks


def _steadiest(columns: Sequence[Found]) -> list[tuple[Found, ...]]:
    """Those that count in the sum that varies least, wherever they stand; if three or more."""
    rows = _rows(*columns)
    weights = np.linalg.lstsq(rows, np.ones(len(rows)))[0]
    parts = tuple(c for c, w in zip(columns, weights, strict=True) if w > weights.max() / 2)
    return [parts] if len(parts) >= 3 else []


def _neighbours(columns: Sequence[Found], least: int) -> Iterator[tuple[Found, ...]]:
    for size in range(least, len(columns) + 1):
        yield from (tuple(columns[at : at + size]) for at in range(len(columns) - size + 1))


def _rows(*columns: Found) -> Array:
    """Those with a number in every column. Equal rows, told by a checksum, count once."""
    every = 1 + len(columns[0].texts) // _MOST_ROWS | 1  # odd, so as to miss no level of a design
    rows = np.column_stack([column.array[::every] for column in columns])
    rows = rows[np.isfinite(rows).all(axis=1)]
    _, firsts = np.unique(rows @ np.cos(np.arange(len(columns))), return_index=True)
    return np.asarray(rows[firsts])
