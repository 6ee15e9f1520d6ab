"""Tables as labs publish them: what was set is told from what was measured, and can be planned."""

import numpy as np
import pytest

from labopt import Setup
from labopt.setup.grid import Grid
from labopt.tables.formats import loading
from labopt.tables.reading.questions import Answers
from labopt.tables.starting import founding
from labopt.tables.starting.proposed_setup import setup_keys
from labopt.tables.starting.roles import uses_for
from labopt.tables.starting.survey import survey
from tests.tables.samples import as_text

SEEDS = range(2)
SET = ["Oven", "Dwell"]  # names that say nothing, so that the numbers must


class Lab:
    """Runs at dialled settings, and a quality from 0 to 1 that depends on them."""

    def __init__(self, seed, runs=24):
        self.rng, self.runs = np.random.default_rng(seed), runs
        self.oven, self.dwell = self.pick(range(100, 260, 10)), self.pick([5, 10, 20, 30, 45, 60])
        self.quality = np.exp(-(((self.oven - 190) / 70) ** 2) - ((self.dwell - 30) / 50) ** 2)

    def pick(self, levels):
        return self.rng.permutation(np.resize(self.rng.permutation(list(levels)), self.runs))

    def anywhere(self, low, high, digits=2):
        return self.rng.uniform(low, high, self.runs).round(digits)

    def measure(self, value, scatter=0.04, digits=2):
        return (value * self.rng.normal(1, scatter, self.runs)).round(digits)

    def table(self, **columns):
        """The last column, Y, is the response."""
        last = {"Y": columns.pop("Y", self.measure(80 * self.quality))}
        return {"Oven": self.oven, "Dwell": self.dwell} | columns | last


def proposed(columns):
    text = as_text([list(columns), *zip(*columns.values(), strict=True)])
    uses = uses_for(survey(loading.from_bytes(text.encode(), None), Answers(), ["Y"]), ["Y"])
    return Setup.from_dict(setup_keys(uses)), uses


def names(parts):
    return [part.name for part in parts]


def specimens(lab, count=5, scatter=0.3, digits=1):
    each = {f"S{n}": lab.measure(9000 * lab.quality, scatter, digits) for n in range(count)}
    return lab.table(**each, Y=np.mean(list(each.values()), axis=0).round())


def product_of_three(lab):
    a, b, c = (lab.measure(lab.quality**power, 0.1, 3) for power in (0.1, 0.8, 0))
    return lab.table(Voc=a, Jsc=20 * b, FF=c, Y=(20 * a * b * c).round(2))


def ratio_to_a_standard(lab):
    standard = lab.measure(5e5, 0.2, 0)
    signal = lab.measure(standard * lab.quality, digits=0)
    return lab.table(Counts=signal, Ref_counts=standard, Y=(93 * signal / standard).round(1))


def difference_of_weighings(lab):
    tare, gain = lab.measure(12, 0.1, 3), lab.measure(lab.quality, digits=3)
    return lab.table(Tare=tare, Gross=(tare + gain).round(3), Y=1000 * gain)


def raw_signal(lab):
    result = lab.measure(80 * lab.quality)
    return lab.table(A595=lab.measure(np.sqrt(result) / 9, 0.01, 3), Y=result)


MEASURED = {
    "specimens": specimens,
    "specimens to the nearest 500": lambda lab: specimens(lab, 3, 0.05, -3),
    "a product": product_of_three,
    "a ratio": ratio_to_a_standard,
    "a difference": difference_of_weighings,
    "a raw signal": raw_signal,
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", MEASURED)
def test_what_a_result_is_made_of_is_an_observation(kind, seed):
    table = MEASURED[kind](Lab(seed))
    setup, uses = proposed(table)
    assert (names(setup.factors), len(setup.observations)) == (SET, len(table) - 3)
    assert not any(use.is_doubtful for use in uses)


def acidity_at_the_end(lab):
    start, change = lab.pick([6, 7]), lab.measure(2 * lab.quality, 0.25, 1)
    return lab.table(pH=start, **{"End pH": (start - change).round(1), "Drop": change})


DOUBTFUL = {
    "the pH at the end": acidity_at_the_end,
    "a signal that tracks loosely": lambda lab: lab.table(Haze=lab.measure(lab.quality, 0.25)),
    "a size that follows a setting": lambda lab: lab.table(d50=lab.measure(lab.oven, 0.1, 0)),
    "the room's humidity": lambda lab: lab.table(**{"RH (%)": lab.anywhere(30, 70, 1)}),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", DOUBTFUL)
def test_what_may_have_been_measured_is_no_factor_unasked(kind, seed):
    setup, _ = proposed(DOUBTFUL[kind](Lab(seed)))
    assert [name for name in names(setup.factors) if name != "pH"] == SET


def random_design(lab):
    a, b, c = lab.anywhere(1, 9), lab.anywhere(20, 90, 1), lab.anywhere(0, 1, 3)
    return {"a": a, "b": b, "c": c, "Y": lab.measure(10 + 5 * a + 0.2 * b + 8 * c)}


def turnover(lab):
    loading_, made = lab.anywhere(0.5, 3, 3), lab.measure(80 * lab.quality)
    return lab.table(**{"Pd (mol%)": loading_}, Y=(made / loading_).round(2))


def factorial(lab):
    layers, speed, passes = np.mgrid[1:5, 1:4, 1:3].reshape(3, -1)
    return {"Layers": layers, "Speed": 150 * speed, "Passes": passes, "Y": layers * speed / passes}


ALL_SET = {
    "a random design with one strong factor": random_design,
    "a result for each part of catalyst": turnover,
    "a sorted factorial without scatter": factorial,
    "one factor": lambda lab: {"x": (x := lab.anywhere(0, 9)), "Y": lab.measure(x, 0.01)},
    "a weighed amount": lambda lab: lab.table(**{"Salt (equiv)": lab.anywhere(1, 5)}),
    "a screen with each choice once": lambda lab: lab.table(
        Phosphine=[f"{a}{b}Phos" for a in "XSRBJD" for b in "aeiu"]
    ),
    "a count": lambda lab: lab.table(Coats=lab.pick(range(1, 9))),
    "much water and little else": lambda lab: lab.table(
        Water=lab.pick([990, 1000]), Dye=lab.pick([1, 2, 3]), Salt=lab.pick([2, 4, 6, 8])
    ),
}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ALL_SET)
def test_settings_stay_factors(kind, seed):
    table = ALL_SET[kind](Lab(seed))
    setup, _ = proposed(table)
    assert (len(setup.factors), setup.constraints) == (len(table) - 1, ())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "made",
    [lambda a, b: a + b, lambda a, b: (a / b).round(2), lambda a, b: a * b, lambda a, b: 3 * a + b],
)
@pytest.mark.parametrize("place", [0, 2])
def test_a_total_or_a_ratio_beside_its_parts_is_left_out(made, place, seed):
    lab = Lab(seed)
    columns = list(lab.table().items())
    columns.insert(place, ("Made", made(lab.oven, lab.dwell)))
    setup, _ = proposed(dict(columns))
    assert (names(setup.factors), setup.observations) == (SET, ())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("count", "total", "digits"), [(3, 1, 2), (4, 100, 0), (8, 100, 1)])
def test_a_mixture_is_seen_through_its_rounding(count, total, digits, seed):
    lab = Lab(seed)
    shares = (total * lab.rng.dirichlet(np.ones(count), lab.runs)).round(digits)
    setup, _ = proposed(lab.table(**dict(zip("PQRSTUVW", shares.T, strict=False))))
    (mixture,) = setup.constraints
    assert (mixture.total, len(mixture.weights), len(setup.factors)) == (total, count, count + 2)
    assert all(all(map(Grid(f).holds, s)) for f, s in zip(setup.factors[2:], shares.T, strict=True))


@pytest.mark.parametrize(
    "doses",
    [(2.5, 5, 10, 50, 100), (0, 0.25, 1, 8, 40), (16.4, 30, 50, 70, 83.6), (0.003, 0.1, 3, 100)],
)
def test_every_dose_can_be_planned_again(doses):
    lab = Lab(0)
    dose = proposed(lab.table(**{"Seed (mg)": lab.pick(doses)}))[0].factors[2]
    assert all(map(Grid(dose).holds, doses))


def ticks(lab, stem, choices, count=None):
    used = lab.pick(range(count or len(choices)))
    return {f"{stem}{choice}": (used == at).astype(int) for at, choice in enumerate(choices)}


def test_columns_of_0_and_1_are_choices():
    lab = Lab(0)
    table = lab.table(
        **ticks(lab, "Ligand_", ["L1", "L2", "L3"]),
        **ticks(lab, "Salt ", ["KI", "KBr"], count=3),
        Stirred=lab.pick([0, 1]),
        **ticks(lab, "", ["Air", "Argon"]),
    )
    assert [(factor.name, factor.choices) for factor in proposed(table)[0].factors[2:]] == [
        ("Ligand", ("L1", "L2", "L3")),
        ("Salt", ("KBr", "KI", "none")),
        ("Stirred", ("0", "1")),
        ("Air or Argon", ("Air", "Argon")),
    ]


@pytest.mark.parametrize(
    "label",
    [
        lambda n: n // 3 + 1,
        lambda n: f"C{n // 3}",
        lambda n: "ABCDEFGH"[n // 3],
        lambda n: 112 + n // 2,
        lambda n: 40 + n + n // 5,
        lambda n: f"JK3-{100 + 7 * n}",
    ],
)
def test_a_label_is_kept_as_text(label):
    lab = Lab(0, runs=8)
    lab.oven, lab.dwell = lab.pick([100, 150, 200, 250]), lab.pick([10, 30, 60])
    lab.oven[:4], lab.oven[4:], lab.dwell[4:] = [100, 150, 200, 250], [100, 150, 200, 250], 5
    thrice = {name: np.repeat(values, 3) for name, values in lab.table().items()}
    setup, _ = proposed({"Versuch": [label(n) for n in range(24)]} | thrice)
    assert names(setup.factors) == SET
    assert [(each.name, each.text) for each in setup.observations] == [("Versuch", True)]


def test_a_substance_goes_by_its_name_and_not_by_its_numbers():
    lab = Lab(0)
    used = lab.pick(range(4))
    facts = {
        "CAS": ["64-17-5", "67-56-1", "7732-18-5", "67-64-1"],
        "bp": [78, 65, 100, 56],
        "Donors": [1, 1, 2, 0],
        "Medium": ["ethanol", "methanol", "water", "acetone"],
    }
    setup, _ = proposed(lab.table(**{name: np.take(each, used) for name, each in facts.items()}))
    assert (names(setup.factors), names(setup.observations)) == ([*SET, "Medium"], ["CAS"])


@pytest.mark.parametrize("words", [("no", "Yes"), ("FAIL", "pass"), (0, 1), (False, True)])
def test_yes_and_no_pass_or_fail(words):
    lab = Lab(0)
    setup, _ = proposed(lab.table(Y=np.take(words, lab.quality > 0.6)))
    assert (names(setup.factors), setup.responses[0].scale) == (SET, "pass_fail")


@pytest.mark.parametrize(
    ("doses", "scale", "low"),
    [((0.01, 0.1, 1, 10), "log", 0.01), ((3e-9, 2.5, 4, 6.5, 10), "linear", 0)],
)
def test_one_value_next_to_none_makes_no_log_scale(doses, scale, low):
    lab = Lab(0)
    dose = proposed(lab.table(Dose=lab.pick(doses)))[0].factors[2]
    assert (dose.scale, dose.low) == (scale, low)


def test_low_medium_and_high_are_no_units():
    lab = Lab(0)
    assert proposed(lab.table(Shear=lab.pick("LMH")))[0].factors[2].choices == ("H", "L", "M")


@pytest.mark.parametrize(
    ("waters", "made"), [([1, 3], np.add), ([1, 2, 3], np.add), ([1, 2, 4], np.divide)]
)
def test_a_total_or_a_ratio_shows_in_a_small_factorial(waters, made):
    water, thf = (each.ravel() for each in np.meshgrid(waters, [1, 2.5]))
    result = Lab(0, len(water)).anywhere(20, 90)
    setup, _ = proposed({"Water": water, "THF": thf, "Made": made(water, thf), "Y": result})
    assert names(setup.factors) == ["Water", "THF"]


@pytest.mark.parametrize("curve", [np.log10, np.square, lambda dwell: 100 / dwell])
def test_a_curve_of_one_setting_is_left_out(curve):
    lab = Lab(0)
    assert names(proposed(lab.table(Made=curve(lab.dwell).round(2)))[0].factors) == SET


def test_the_parts_of_a_mixture_may_stand_apart():
    lab = Lab(0)
    p, q, r, s = lab.rng.dirichlet(np.ones(4), lab.runs).round(2).T
    (mixture,) = proposed({"P": p, "Q": q} | lab.table(R=r, S=s))[0].constraints
    assert (list(dict(mixture.weights)), mixture.total) == (list("PQRS"), 1)


@pytest.mark.parametrize("tick", ["1", "x"])
def test_ticks_among_blanks_are_choices_or_are_kept(tick):
    lab = Lab(0)
    metals = {name: np.where(on, tick, "") for name, on in ticks(lab, "", ["Pd", "Ni"]).items()}
    setup, _ = proposed({"Sieves": lab.pick([tick, ""])} | lab.table(**metals))
    assert (setup.factors[2].choices, names(setup.observations)) == (("Ni", "Pd"), ["Sieves"])


def test_the_number_of_a_lot_is_no_range_unasked():
    lab = Lab(0)
    setup, uses = proposed({"Lot": lab.pick([20231, 20877, 31002])} | lab.table())
    assert (names(setup.factors), uses[0].is_doubtful) == (SET, True)


@pytest.mark.parametrize(
    ("heading", "words"),
    [("Gel", "NY"), ("Gel", ("failure", "success")), ("Passed", ("no", "yes"))],
)
def test_a_last_column_of_yes_and_no_is_the_result(heading, words):
    lab = Lab(0)
    passed = (lab.quality > 0.6).tolist()
    rows = zip(lab.oven, lab.dwell, [words[each] for each in passed], strict=True)
    book = loading.from_bytes(as_text([["Temp", "Time", heading], *rows]).encode(), None)
    table = survey(book, Answers())
    proposal = founding.propose(book, table, uses_for(table), Answers())
    assert not proposal.open_questions
    assert [entry.values[heading] for entry in proposal.outcome.entries] == passed


def test_a_measured_column_before_the_settings_is_asked_about():
    lab = Lab(0)
    setup, uses = proposed({"d50": lab.measure(300 - 200 * lab.quality, digits=1)} | lab.table())
    assert names(setup.factors) == SET and uses[0].is_doubtful


def test_indicators_need_not_be_neighbours():
    lab = Lab(0)
    solvent = lab.pick(range(3))
    thf, dmf, water = (1 * (solvent == each) for each in range(3))
    setup, _ = proposed({"THF": thf} | lab.table(DMF=dmf, Water=water))
    assert [factor.choices for factor in setup.factors] == [("DMF", "THF", "Water"), (), ()]


def test_the_shares_of_a_mixture_may_be_headed_unalike():
    lab = Lab(0)
    parts = 5 * lab.rng.multinomial(20, [0.3, 0.3, 0.4], lab.runs).T
    setup, _ = proposed(lab.table(**dict(zip(["Oil (wt%)", "Wax (%)", "Gum"], parts, strict=True))))
    assert [constraint.total for constraint in setup.constraints] == [100]


@pytest.mark.parametrize("labels", ["ABCDEFGH", ["I", "II", "III", "IV", "V", "VI", "VII", "VIII"]])
def test_runs_may_be_lettered(labels):
    setup, _ = proposed({"Mix": list(labels)} | Lab(0, runs=8).table())
    assert names(setup.factors) == SET


@pytest.mark.parametrize("results", [["no"] * 8, ["yes", "no"] * 3 + ["yes", "maybe"]])
def test_a_stray_word_or_no_pass_at_all_is_still_pass_or_fail(results):
    setup, _ = proposed(Lab(0, runs=8).table(Y=results))
    assert setup.responses[0].scale == "pass_fail"


def test_a_count_is_no_factor_of_its_own_percentage():
    lab = Lab(0)
    count = (6 * lab.quality).round()
    assert names(proposed(lab.table(Sprouted=count, Y=10 * count))[0].factors) == SET


def test_the_second_of_two_rounded_shares_follows_from_the_first():
    shares = np.resize([[0.33, 0.67], [0.5, 0.5], [0.67, 0.33], [0.13, 0.88]], (24, 2)).T
    assert names(proposed(Lab(0).table(A=shares[0], B=shares[1]))[0].factors) == [*SET, "A"]


def test_conditions_that_are_numbered_with_gaps_are_asked_about():
    oven, dwell, result = (np.repeat(each, 2) for each in Lab(0, runs=6).table().values())
    numbers = np.repeat([4, 17, 23, 8, 42, 31], 2)
    _, uses = proposed({"Recipe": numbers, "Oven (°C)": oven, "Dwell (min)": dwell, "Y": result})
    assert [use.name for use in uses if use.is_doubtful] == ["Recipe"]


def test_a_blank_part_of_a_mixture_is_none_where_the_others_make_up_the_total():
    blends = [(100, "", ""), ("", 100, ""), ("", "", 100), (50, 50, ""), (50, "", 50), ("", 50, 50)]
    blends += [(60, 20, 20), (20, 60, 20), (20, 20, 60), (70, 30, ""), (40, 30, 30), (40, 30, "")]
    rows = [
        [*blend, result] for blend, result in zip(blends, Lab(0, 12).anywhere(5, 90), strict=True)
    ]
    book = loading.from_bytes(as_text([["Oil", "Wax", "Water", "Yield"], *rows]).encode(), None)
    table = survey(book, Answers())
    uses = uses_for(table)
    (mixture,) = Setup.from_dict(setup_keys(uses)).constraints
    assert (list(dict(mixture.weights)), mixture.total) == (["Oil", "Wax", "Water"], 100)
    assert table.columns[2].texts[-3:] == ("0", "30", "")
    assert len(founding.propose(book, table, uses, Answers()).open_questions) == 1


def test_blanks_stay_blank_where_each_row_fills_one_column():
    rows = [[n, *(98 if n % 3 == at else "" for at in range(3))] for n in range(12)]
    book = loading.from_bytes(as_text([["Time", "P", "Q", "R"], *rows]).encode(), None)
    assert [len(column.filled) for column in survey(book, Answers()).columns] == [12, 4, 4, 4]
