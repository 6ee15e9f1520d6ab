"""A response over two factors: surface, grid and colours."""

import numpy as np
import pytest

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Areas, pieces_of
from labopt.charts.response.contour import ContourView
from labopt.charts.shared import cuts
from labopt.charts.shared.modelled import Surfaces
from tests.charts import cases
from tests.charts.reading import PANEL, words_in


@pytest.mark.parametrize("name", ["two", "odd", "target"])
def test_the_better_a_mean_the_brighter(name):
    results = cases.subject(name).results
    today = results.today
    order = np.argsort(today.scores)[np.isinf(today.scores).sum() :]
    assert (np.diff(results.scale(0).shades(today.means[order, 0])) >= -1e-9).all()


def test_a_map_fades_where_there_is_no_data():
    (surface,) = cases.subject("two").ask(Surfaces(((0, 1),), 0))
    assert surface.support[44, 50] > 0.9  # at the optimum
    assert surface.support[0, -1] < 0.4  # hot and short, where nothing was run


def test_the_map_hatches_where_the_model_expects_a_limit_to_be_missed():
    from matplotlib.path import Path

    subject, at = cases.subject("plate"), np.random.default_rng(0).uniform(size=(300, 2))
    found, space = subject.assessment, subject.state.setup.space
    (surface,) = subject.ask(Surfaces(((0, 1),), 0))
    hatched = np.any([Path(a).contains_points(at) for a in pieces_of(surface.missed.areas)], axis=0)
    impurity = found.band(cuts.rows_in(space, (0, 1), found.point, at), 1)[1]
    assert 10 < hatched.sum() < 290
    assert (hatched == (impurity > 8))[np.abs(impurity - 8) > 0.1].all()
    assert "Expected to miss" in words_in(ContourView().chart(subject, PANEL))


def test_the_grid_has_the_best_of_each_cell_and_leaves_the_untried_empty():
    subject = cases.subject("screen")
    chart = ContourView(0, (0, 1)).chart(subject, PANEL)
    panel, best = chart.panels[0], {}
    for point, runs in subject.state.replicates.items():
        mean = np.mean([run.values[0] for run in runs])
        best[point[:2]] = max(best.get(point[:2], -np.inf), mean)

    def cell_at(x, y):
        return panel.x.choices[int(4 * x)], panel.y.choices[int(6 * y)]

    cells = [m for m in panel.marks if isinstance(m, Areas)]
    drawn = {cell_at(*p.mean(axis=0)): m.colour for m in cells for p in pieces_of(m.at)}
    assert drawn.pop(("Toluene", "dppf")) == styles.RULED_OUT.colour
    shades = subject.results.scale(0).shades(list(best.values()))
    assert drawn == pytest.approx(dict(zip(best, shades, strict=True)), abs=0.02)
    assert len(drawn) < 23
    assert f"{max(best.values()):.0f}" in words_in(chart)
