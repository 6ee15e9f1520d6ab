"""What the report and the bench sheet say, and how it falls on the pages."""

from functools import cache

import pytest

from labopt.analysis.best import assess
from labopt.charts.drawing.marks import Size
from labopt.charts.drawing.text import width
from labopt.editing.entries import Entry
from labopt.errors import InputError
from labopt.report.bench_sheet import bench_sheet
from labopt.report.blocks import HEADING, Column, Document, Table, Text
from labopt.report.contents import report
from labopt.report.drawing import paper_lettering
from labopt.report.listings import run_blocks
from labopt.report.methods import methods
from labopt.report.pages import MARGIN, Pictured, Written, lay_out
from labopt.strategies.sentences import purpose
from tests.charts import cases
from tests.helpers import YIELD, fill, hill, new_campaign
from tests.tables.samples import bring, solvent_campaign

A4 = Size(595, 842)


def measure(words, style):
    with paper_lettering():
        return width(words, style.size)


def pages_of(document):
    return lay_out(document, Size(*A4[::-1]) if document.landscape else A4, measure)


def words_on(page):
    return [piece.words.strip() for piece in page if isinstance(piece, Written)]


@cache
def report_of(name):
    return report(cases.campaign(name).journal)


def section(name, heading):
    blocks = report_of(name).blocks
    after = blocks[blocks.index(Text(heading, HEADING)) + 1 :]
    ends = [
        n for n, block in enumerate(after) if isinstance(block, Text) and block.style == HEADING
    ]
    return after[: ends[0] if ends else None]


def rows_of(name, heading):
    return [[cell.strip() for cell in row] for row in section(name, heading)[-1].rows]


def test_the_best_settings_and_their_interval_come_first():
    headings = [
        b.words for b in report_of("two").blocks if isinstance(b, Text) and b.style == HEADING
    ]
    assert headings == [
        "Best settings",
        "What matters",
        "Setup",
        "Figures",
        "Moves",
        "Every run",
        "Corrections and exclusions",
        "Methods",
    ]
    best, (outcome, _, settings, *_) = cases.campaign("two").best(), section("two", "Best settings")
    numbers = [
        float(word.rstrip(")"))
        for word in outcome.words.split()
        if word[0].isdigit() and word != "95"
    ]
    assert numbers == pytest.approx([best.estimate, *best.interval], abs=0.1)
    assert settings.rows[0][:2] == ["Temperature", f"{best.settings['Temperature']:g} °C"]
    titles = [picture.chart.title.split()[0] for picture in section("two", "Figures")]
    assert titles == ["Progress:", "End", "End", "Predicted", "Map", "Checks:", "Points"]


def test_every_run_and_mishap_is_disclosed():
    rows = rows_of("mishaps", "Every run")
    assert [int(row[0]) for row in rows] == list(cases.campaign("mishaps").state.runs)
    assert (rows[1][5][0], rows[1][-1]) == ("[", "Excluded: Wet solvent")
    assert (rows[2][3], rows[2][-1]) == ("26 (25)", "Bath ran warm")
    amended = rows_of("mishaps", "Corrections and exclusions")
    assert ["99", "Misread the <b>chromatogram</b>"] in [row[3:] for row in amended]
    assert any(row[4].startswith("Set aside") for row in rows_of("mishaps", "Moves"))


@pytest.mark.parametrize(
    "name", ["fresh", "odd", "twenty", "mixed", "mishaps", "practice", "plate"]
)
def test_nothing_leaves_the_page_and_each_is_numbered(name):
    campaign = cases.campaign(name)
    fresh = cases.new(name) if name in cases.SETUPS else campaign
    for document in [report_of(name), *([bench_sheet(fresh.state)] if fresh.pending else [])]:
        pages, paper = pages_of(document), Size(*A4[::-1]) if document.landscape else A4
        for number, page in enumerate(pages, start=1):
            *_, footer, count = words_on(page)
            assert count == f"Page {number} of {len(pages)}"
            assert footer.startswith("SIMULATED") == (name == "practice")
            for piece in page[:-2]:
                if isinstance(piece, Written):
                    assert piece.left + 0.1 >= MARGIN
                    assert (
                        piece.left + measure(piece.words, piece.style) <= paper.width - MARGIN + 0.1
                    )
                    assert piece.baseline < paper.height - MARGIN
                    assert piece.style.size >= 8
                elif isinstance(piece, Pictured):
                    assert piece.rect.top + piece.rect.height < paper.height - MARGIN
            assert not (isinstance(page[-3], Written) and page[-3].style == HEADING)


def test_a_long_wide_table_repeats_its_heads_and_its_first_column():
    columns = [Column("Run"), *(Column(f"Factor{n}", is_number=True) for n in range(30))]
    rows = [[f"r{row}", *(f"{row}.{n:02}" for n in range(30))] for row in range(100)]
    pages = [set(words_on(page)) for page in pages_of(Document("", "", [Table(columns, rows)]))]
    for name, *cells in rows:
        for column, cell in zip(columns[1:], cells, strict=True):
            (page,) = [page for page in pages if cell in page]
            assert {name, column.heading} <= page


def test_a_note_longer_than_a_page_is_kept_whole():
    note = [f"word{n}" for n in range(3000)]
    table = Table([Column("Run"), Column("Remarks", is_prose=True)], [["1", " ".join(note)]])
    pages = pages_of(Document("", "", [table]))
    assert [
        w for page in pages for line in words_on(page) for w in line.split() if w.startswith("word")
    ] == note


def test_remarks_that_do_not_fit_beside_the_runs_are_gathered():
    columns = [Column("Run"), Column("Wide", least=400), Column("Remarks", is_prose=True)]
    remark = "The pump was leaking all that afternoon"
    rows = [[str(run), "1", remark * (10 <= run < 20)] for run in range(30)]
    (page,) = map(words_on, pages_of(Document("", "", [Table(columns, rows)])))
    assert page[page.index("Continued: Remarks") + 1 : -2] == ["Run", "Remarks", "10 to 19", remark]


def said(campaign):
    return methods(campaign.journal, assess(campaign.state))


def test_methods_state_only_what_was_used():
    campaign = cases.new("two", search={"max_replicates": 4, "structure": "simplex"})
    assert "Anderson" not in said(campaign)
    cases.play(campaign, 1)
    campaign.change_setup({"strategy": "guided"})
    words = said(campaign)
    assert all(
        part in words for part in ("Anderson", "simplex", "at most 4 replicates", "no model")
    )
    assert not any(part in words for part in ("guided", "Textbook", "simulated", "Gaussian"))
    words = said(cases.play(campaign, 3))
    assert all(part in words for part in ("Anderson", "guided strategy", "posterior"))
    assert "Anderson" not in said(cases.campaign("guided"))
    assert "Derringer" in said(cases.campaign("mixed"))
    assert said(cases.campaign("practice")).startswith("All results were simulated")


def test_methods_follow_a_change_of_options():
    campaign = cases.play(cases.new("two"), 1)
    campaign.change_setup({"search": {"max_replicates": 2}})
    words = said(cases.play(campaign, 3))
    assert words.index("at most 6 replicates") < words.index("at most 2 replicates")
    textbook = said(cases.play(cases.new("two", search={"textbook": True}), 1))
    assert "Textbook mode" in textbook
    assert "at most" not in textbook


def test_the_bench_sheet_has_the_pending_runs_in_order_with_room_to_write():
    state = cases.campaign("fresh").state
    (table,) = [block for block in bench_sheet(state).blocks if isinstance(block, Table)]
    assert [(int(row[0]), float(row[2]), float(row[3]), row[4]) for row in table.rows] == [
        (run.id, *run.point, "") for run in state.pending
    ]
    assert table.row_height > 28  # a centimetre
    with pytest.raises(InputError, match="No run is waiting"):
        bench_sheet(cases.campaign("two").state)


def test_with_many_factors_each_run_stays_on_one_page():
    state = cases.new("twenty").state
    for page in map(words_on, pages_of(bench_sheet(state))):
        cards = sum(words.startswith("Run ") and "·" in words for words in page)
        assert cards == page.count("Dilution 2 (u)") == page.count("Yield (%)") > 0


def test_no_chance_is_given_for_a_limit_without_results():
    campaign = new_campaign(response=[YIELD, {"name": "Dimer", "unit": "%", "at_most": 2}])
    fill(campaign, lambda settings: {"Yield": hill(settings)})
    words = [block.words for block in report(campaign.journal).blocks if isinstance(block, Text)]
    assert "Whether the best settings keep Dimer at most 2 % is not known yet." in words


def test_a_note_that_became_the_reason_is_given_once():
    campaign = new_campaign()
    campaign.enter([Entry(1, note="failed", mark="spoiled", mark_reason="failed")])
    assert run_rows(campaign)[0][-1] == "Spoiled: failed"


def test_doubtful_values_stand_beside_the_best_and_in_the_table_of_runs():
    campaign = new_campaign()
    table = "Run,Yield\n1,70\n2,715\n3,<5\n4,103"
    bring(campaign, table, planned=True, given={("value", "<5"): "2.5"})
    blocks = report(campaign.journal).blocks
    at = blocks.index(Text("Best settings", HEADING))
    assert blocks[at + 2].words.startswith("Run 2: Yield 715 % may be a typo")
    assert blocks[at + 3].words.startswith("Run 4: Yield 103 % is above 100 %")
    flag = "⚠ Check this value"
    remarks = [row[-1] for row in run_rows(campaign)]
    assert [run for run, remark in enumerate(remarks, start=1) if flag in remark] == [2, 4]
    assert remarks[2].endswith("Result typed as “<5”")


def test_a_run_left_with_only_some_responses_counts():
    campaign = solvent_campaign()
    campaign.record(1, {"Yield": 70, "TON": 5})
    campaign.record(2, {"Yield": 40})
    campaign.step(skip_open=True)
    assert run_rows(campaign)[1][5:7] == ["40", ""]


def test_long_factor_names_give_way_to_letters_in_the_table_of_runs():
    factors = [f | {"name": f"{f['name']} of tetrabutylammonium"} for f in cases.numbered(10)]
    key, table = run_blocks(cases.new("ten", factor=factors).state, None)
    assert [column.heading for column in table.columns[3:14]] == [*"ABCDEFGHIJ", "Yield (%)"]
    assert "; B: Time of tetrabutylammonium (u); C: " in key.words


def text_of(blocks):
    parts = []
    for block in blocks:
        parts += [block.words] if isinstance(block, Text) else []
        parts += [" | ".join(row) for row in block.rows] if isinstance(block, Table) else []
    return "\n".join(parts)


def test_the_best_measured_point_the_chance_and_the_verdict_stand_beside_the_estimate():
    best, words = cases.campaign("plate").best(), text_of(section("plate", "Best settings"))
    measured = best.measured
    assert f"Best measured within limits: Yield {measured.values['Yield']:.4g} %" in words
    assert f"{best.settings['Time']:g} min | {measured.settings['Time']:g} min" in words
    chance = "over 99" if best.chance > 0.99 else f"{100 * best.chance:.0f}"
    assert f"keep Impurity at most 8 % is {chance} %" in words
    verdict = {"continue": "Go on", "confirm": "Confirm the best", "stop": "You can stop"}
    assert f"\n{verdict[best.verdict]}: " in words
    assert "log scale" in text_of(section("decades", "Best settings"))


def test_the_report_says_what_matters_and_ranks_the_choices():
    effects = cases.subject("screen").assessment.effects
    overview, *rankings = [b for b in section("screen", "What matters") if isinstance(b, Table)]
    assert overview.rows[0][0] == max(effects, key=lambda effect: effect.size).factor.name
    ranked = {t.columns[0].heading: [(row[0], int(row[2])) for row in t.rows] for t in rankings}
    assert ranked == {e.factor.name: [(c.choice, c.runs) for c in e.ranking] for e in effects}
    assert Text("What matters", HEADING) not in report_of("fresh").blocks


def test_the_setup_lists_all_that_the_lab_asked_for():
    words = text_of(section("plate", "Setup"))
    parts = (
        "0, 25, 60, 100",
        "The same throughout a round",
        "2-MeTHF (retired)",
        "at most 8 %",
        "Forbidden: Temperature above 80 with Solvent MeCN",
        "plate of 3 × 4 wells",
        "Strategy: pooled",
    )
    assert [part for part in parts if part not in words] == []
    assert "Oil, Water and Surfactant add up to 100" in text_of(section("mixture", "Setup"))
    for run, row in zip(cases.campaign("plate").runs, rows_of("plate", "Every run"), strict=True):
        assert row[2] == run.well
        assert ("Impurity misses its limit" in row[-1]) == (run.values["Impurity"] > 8)


def test_readings_renames_and_additions_are_disclosed():
    campaign = cases.new("pooled")
    campaign.enter([Entry(1, {}, readings={"Yield": (81.2, 80.8)})], "Readings")
    campaign.change_setup({"response": [{"name": "Yield", "rename": "Assay"}]})
    campaign.change_setup({"factor": [{"name": "Water", "low": 0, "high": 8, "so_far": 2}]})
    words = text_of(report(campaign.journal).blocks)
    parts = (
        "mean of 81.2 and 80.8",
        "Formerly Yield",
        "until then it was 2",
        "readings were averaged",
    )
    assert [part for part in parts if part not in words] == []


def test_the_methods_of_a_pooled_search_name_only_what_came_to_pass():
    words = said(cases.new("pooled"))
    assert "pooled search" not in words
    campaign = cases.campaign("pooled")
    words, kinds = said(campaign), [move.made.kind for move in campaign.state.moves]
    scouts = sum(run.purpose == "scout" for run in campaign.runs)
    assert all(part in words for part in ("Anderson", "neighbours", f"{scouts} scouted"))
    for kind, name in (("leap", "leap"), ("contract", "contraction"), ("expand", "expansion")):
        assert (f"{kinds.count(kind)} {name}" in words) == (name in words) == (kind in kinds)
    assert not any(part in words for part in ("Wells", "limits", "Derringer", "log scale"))
    words = said(cases.campaign("screen"))
    assert "no structure" in words
    assert not any(part in words for part in ("Anderson", "leap"))
    words = said(cases.campaign("plate"))
    assert all(part in words for part in ("Wells", "setting of Temperature", "at most 8 %"))
    assert "Derringer" not in words


def test_the_bench_sheet_draws_the_plate_and_says_why_each_run_is_there():
    state = cases.new("plate").state
    document = bench_sheet(state)
    plate, listing = [block for block in document.blocks if isinstance(block, Table)]
    for run in state.pending:
        cell = plate.rows["ABC".index(run.well[0])][int(run.well[1:])]
        assert cell == f"Run {run.id}\n{state.setup.space.describe(run.point)}"
    assert [row[1] for row in listing.rows] == list(state.setup.wells)
    assert {int(row[0]): row[-2] for row in listing.rows} == {
        r.id: purpose(r) for r in state.pending
    }
    assert f"round 1: Temperature {state.pending[0].point[0]:g} °C" in text_of(document.blocks)


@pytest.mark.parametrize("shape", [(2, 3), (8, 12), (16, 24)])
def test_a_plate_is_printed_whole_on_the_first_page(shape):
    state = cases.new("plate", plate=list(shape), budget=800).state
    words = " ".join(words_on(pages_of(bench_sheet(state))[0])).split()
    assert {str(run.id) for run in state.pending} <= set(words)


def run_rows(campaign):
    return run_blocks(campaign.state, None)[-1].rows
