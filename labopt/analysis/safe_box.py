"""Growing a box around the best settings for as long as the limits hold everywhere in it.

A box is its two ends, as an array of two rows. Its chance is simultaneous: the share of joint
posterior draws that keep every limit at every probe.
"""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from labopt.analysis.limits import ends_of, misses_a_limit
from labopt.analysis.modelling import boxes, candidates
from labopt.analysis.modelling.hazards import TO_RECOMMEND
from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.setup.grid import SLACK
from labopt.setup.parts import Response
from labopt.setup.space import Space

_DRAWS = 1000
_MOST_CORNERS = 64
_FINEST_GRID = 30  # probes of a full grid, which a box in few factors can afford
_RULE_GRID = 10_000  # likewise for the formulas of rules, which cost far less than the model
_WATCHED = 8  # the riskiest probes, by which the next face to move is picked
_BASE_PRICE = 0.05  # of the highest risk, for any move: so narrow ranges are widened first
_GROWTH = 0.3  # of a range's width, in one move
_FIRST_MOVE, _LEAST_MOVE = 0.01, 0.005  # of the way between a factor's bounds
_Face = tuple[int, int]  # which end, of which factor


class SafeBox:
    """In a mixture one part makes up the total, so its range follows from the others'."""

    def __init__(self, model: Model, centre: Array, limits: Mapping[int, Response]) -> None:
        self.limits = limits
        self._model, self._space, self._centre = model, model.space, centre
        space = model.space
        room = list(zip(np.minimum(centre - space.low, space.high - centre), centre, strict=True))
        self._balances = {max(m.parts, key=room.__getitem__): m for m in space.mixtures}
        self.free = [
            index
            for index, factor in enumerate(space.factors)
            if not factor.choices and index not in self._balances
        ]
        self._pattern = _pattern(len(self.free))
        self._rule_pattern = _rule_pattern(space, self.free)
        self._barriers = _barriers(model, limits)

    def grown(self, box: Array, within: Array, least_chance: float) -> Array:
        """Move the faces that add most volume for their risk, until none can move.

        Several move at once until half the spare chance is spent. A face that goes too far alone
        tries a quarter of the move the next time.
        """
        moves = {(side, index): np.inf for side in (0, 1) for index in self.free}
        halfway = (self.chance(box) + least_chance) / 2
        while trials := self._trials(box, within, moves):
            cheapest = np.array(list(trials.values())[: len(self.free) // 2 + 1])
            wider = np.array([cheapest[:, 0].min(axis=0), cheapest[:, 1].max(axis=0)])
            if self.chance(wider) < halfway:
                break
            box = wider
        while trials := self._trials(box, within, moves):
            for face, trial in trials.items():
                if self.chance(trial) >= least_chance:
                    box = trial
                    break
                moves[face] = np.abs(self._space.code(trial) - self._space.code(box)).max() / 4
                if trial[face] == self._notch(box, *face) or moves[face] < _LEAST_MOVE:
                    del moves[face]
        return box

    def chance(self, box: Array) -> float:
        """That the true means keep every limit throughout; 0 if any of it is not allowed."""
        space, rows, (low, high) = self._space, self._probes(box), self.ends(box)
        slack = SLACK * space.resolution
        is_allowed = (
            ((low >= space.low - slack) & (high <= space.high + slack)).all()
            and boxes.is_clear_of_rules(space, low, high)
            and space.obeys(np.vstack([rows, self._rows(box, self._rule_pattern)])).all()
            and not ((low <= self._barriers) & (self._barriers <= high)).all(axis=1).any()
            and (self._model.hazards.risk(rows) < TO_RECOMMEND).all()
        )
        return float(self._keeps_limits(rows).all(axis=1).mean()) if is_allowed else 0.0

    def failure_rate(self, box: Array) -> float:
        """The share of single runs, spread evenly over the box, that miss a limit."""
        shares = np.random.default_rng(0).random((2 * _MOST_CORNERS, len(self.free)))
        return float(1 - self._keeps_limits(self._rows(box, shares), single_runs=True).mean())

    def estimated_extremes(self, box: Array, response: int) -> tuple[float, float]:
        estimates = self._model.band(self._probes(box), response)[1]
        return float(estimates.min()), float(estimates.max())

    def corners_by_risk(self, box: Array) -> Array:
        """The least certain first."""
        rows = self._probes(box)
        rows = rows[((rows == box[0]) | (rows == box[1]))[:, self.free].all(axis=1)]
        return np.asarray(rows[np.argsort(-self._risks(rows), kind="stable")])

    def ends(self, box: Array) -> Array:
        """With the ranges of the parts that make up a mixture."""
        return np.sort(self._balanced(box), axis=0)

    def _trials(self, box: Array, within: Array, moves: dict[_Face, float]) -> dict[_Face, Array]:
        """The box with each face moved that can be, the cheapest first."""
        moved = {face: self._moved(box, within, *face, most) for face, most in moves.items()}
        faces = [face for face in moved if moved[face][face] != box[face]]
        if not faces:
            return {}
        prices = self._prices(box, np.array([moved[face] for face in faces]))
        return {faces[at]: moved[faces[at]] for at in np.argsort(prices)}

    def _moved(self, box: Array, within: Array, side: int, index: int, most: float) -> Array:
        space, outwards = self._space, 2 * side - 1
        coded = space.code(box)
        width = coded[1, index] - coded[0, index]
        growth = _GROWTH * max(len(self.free) / 4, 1)  # many factors cannot afford small moves
        coded[side, index] += outwards * min(max(growth * width, _FIRST_MOVE), most)
        wanted = space.beside(space.decode(coded[side]), 0)[index]
        setting = outwards * max(outwards * wanted, outwards * self._notch(box, side, index))
        moved = box.copy()
        moved[side, index] = np.clip(setting, *within[:, index])
        return moved

    def _notch(self, box: Array, side: int, index: int) -> float:
        return float(self._space.beside(box[side], 2 * side - 1)[index])

    def _prices(self, box: Array, trials: Array) -> Array:
        """For each wider box, the risk that it adds, against the logarithm of its gain in size."""
        risks = self._risks(self._rows(box, self._pattern))
        watched = np.argsort(-risks, kind="stable")[:_WATCHED]
        rows = np.vstack([self._rows(trial, self._pattern[watched]) for trial in trials])
        new_risks = self._risks(rows).reshape(len(trials), -1)
        added = (new_risks - risks[watched]).clip(0).max(axis=1) + _BASE_PRICE * risks.max() + 1e-9
        return np.asarray(added / (self._log_size(trials) - self._log_size(box)))

    def _risks(self, rows: Array) -> Array:
        """For each row alone, the chance that a true mean misses its limit."""
        parts, limits = self._model.responses, self.limits.items()
        chances = [parts[index].chance_between(rows, *ends_of(each)) for index, each in limits]
        return np.asarray(1 - np.prod(chances, axis=0))

    def _log_size(self, box: Array) -> Array:
        widths = np.diff(self._space.code(box), axis=-2)[..., 0, self.free]
        return np.asarray(np.log(widths + _LEAST_MOVE).sum(axis=-1))

    def _probes(self, box: Array) -> Array:
        rows = [self._centre[None], self._rows(box, self._pattern)]
        if 2 ** len(self.free) > _MOST_CORNERS:
            rows.append(self._balanced(boxes.extreme_corners(self._model.estimates, *box)))
        return candidates.distinct(np.vstack(rows))

    def _rows(self, box: Array, shares: Array) -> Array:
        rows, (low, high) = np.tile(self._centre, (len(shares), 1)), box[:, self.free]
        rows[:, self.free] = np.where(shares == 1, high, low + shares * (high - low))
        return self._balanced(rows)

    def _balanced(self, rows: Array) -> Array:
        rows = rows.copy()
        for balance, (parts, total) in self._balances.items():
            rows[:, balance] += total - rows[:, parts].sum(axis=1)
        return rows

    def _keeps_limits(self, rows: Array, single_runs: bool = False) -> Array:
        """(draws, rows). Every call has the same random numbers, so that boxes compare fairly."""
        kept = np.ones((_DRAWS, len(rows)), dtype=bool)
        for index, response in self.limits.items():
            (least, most), rng = ends_of(response), np.random.default_rng(index)
            values = self._model.responses[index].draws(rows, rng, _DRAWS, single_runs)
            kept &= (least <= values) & (values <= most)
        return kept


def _pattern(dimensions: int) -> Array:
    """Probes of the unit cube: its corners, and a grid or else the middles of its faces."""
    steps = int(_FINEST_GRID ** (1 / max(dimensions, 1)))
    if steps > 2:
        inner = np.array(list(np.ndindex(*[steps] * dimensions))) / (steps - 1)
    else:
        inner = 0.5 + 0.5 * np.vstack([np.eye(dimensions), -np.eye(dimensions)])
    return np.unique(np.vstack([boxes.corners(dimensions, _MOST_CORNERS), inner]), axis=0)


def _rule_pattern(space: Space, free: Sequence[int]) -> Array:
    """A fine grid over the factors that formulas bound: one may bulge out between the corners."""
    curved = (at for at, constraint in enumerate(space.constraints) if constraint.formula)
    is_named = np.isin(free, [index for at in curved for index in space.involved(at)])
    steps = int(_RULE_GRID ** (1 / max(is_named.sum(), 1)))
    axes = [np.linspace(0, 1, steps if named else 1) for named in is_named]
    return np.array(list(product(*axes)))


def _barriers(model: Model, limits: Mapping[int, Response]) -> Array:
    """Settings that were impossible, and those of a miss that the model only takes for a slip."""
    state = model.state
    misses = [
        run.actual
        for run in map(state.runs.__getitem__, model.suspects - model.absurd)
        if len(state.replicates[run.replicate_of]) == 1 and misses_a_limit(run, limits.items())
    ]
    return model.space.rows([*state.impossible, *misses])
