"""The formula language: what it means, and that nothing else gets through."""

import math
import random

import numpy as np
import pytest

from labopt import LabOptError, Setup
from labopt.setup.fields import SetupError
from labopt.setup.formula import MAX_DEPTH, FormulaError, parse, renamed, written
from tests.helpers import TEMPERATURE, TIME, YIELD

VALUES = {"a": 2.0, "b": -3.5, "Product area": 0.0, "[Pd]": 7.0, "温度": 0.25, "min": 4.0}
LIGAND = {"name": "Ligand", "choices": ["X", "S"]}
PROPERTIES = {"X": {"price": 60, "density": 1}, "S": {"price": 25}}


def value_of(text):
    return float(parse(text).evaluate(lambda reference: VALUES.get(reference.name, math.nan)))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - a - 3", 5),
        ("16 / a / 4", 2),
        ("-a ^ 2", -4),
        ("a ^ -1", 0.5),
        ("a ^ 3 ^ 2", 512),
        ("=MAX(a; b; .5) × 1e1 − 2 ÷ 4", 19.5),
        ("min(min, [[Pd]]], 5.)", 4),
        ("sqrt(温度) + [ Product area ]", 0.5),
    ],
)
def test_it_is_arithmetic(text, value):
    assert value_of(text) == value


def random_formula(rng, depth):
    """Its text, and a function that works it out in plain Python."""
    if depth == 0 or rng.random() < 0.2:
        name, number = rng.choice(list(VALUES)), round(rng.uniform(0, 9), 1)
        return rng.choice([(written(name), lambda: VALUES[name]), (str(number), lambda: number)])
    (left, a), (right, b) = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    text, work = rng.choice(
        [
            (f"({left} + {right})", lambda: a() + b()),
            (f"({left}-{right})", lambda: a() - b()),
            (f"({left} * {right})", lambda: a() * b()),
            (f"({left}/{right})", lambda: a() / b()),
            (f"({left} ^ {right})", lambda: math.pow(a(), b())),
            (f"(-{left})", lambda: -a()),
            (f"min({left}, {right})", lambda: min(a(), b())),
            (f"max({left}, {right})", lambda: max(a(), b())),
            (f"abs({left})", lambda: abs(a())),
            (f"sqrt({left})", lambda: math.sqrt(a())),
            (f"exp({left})", lambda: math.exp(a())),
            (f"ln({left})", lambda: math.log(a())),
            (f"log10({left})", lambda: math.log10(a())),
        ]
    )

    def checked():
        if abs(value := work()) > 1e100:
            raise OverflowError
        return value

    return text, checked


def test_random_formulas_agree_with_plain_arithmetic():
    rng, with_value = random.Random(0), 0
    for _ in range(1500):
        text, work = random_formula(rng, 4)
        try:
            right = work()
        except (ArithmeticError, ValueError):
            right = math.nan
        try:
            found = value_of(text)
        except FormulaError:
            found = math.nan
        assert found == pytest.approx(right, rel=1e-6, nan_ok=True), text
        with_value += not math.isnan(right)
    assert with_value > 700


def test_random_text_is_read_or_refused_with_a_place():
    pieces = [*"ab19.,+-*/^()[] e'\"_%\n\0²٣", "min(", "ln(", "[a]", "1e999", "\ud800"]
    rng, read = random.Random(0), 0
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(0, 7)))
        try:
            value = value_of(text)
        except FormulaError as error:
            assert 0 <= error.position <= len(text)
        else:
            assert not math.isinf(value)
            there_and_back = renamed(renamed(text, {"a": "new [x]"}), {"new [x]": "a"})
            assert value_of(there_and_back) == pytest.approx(value, nan_ok=True)
            read += 1
    assert read > 300


def test_the_longest_and_deepest_formulas_are_read():
    assert value_of("+".join(["a"] * 500)) == 1000
    assert value_of("(" * MAX_DEPTH + "a" + ")" * MAX_DEPTH) == 2


def test_renaming_leaves_all_else_as_typed():
    text = "price*Ligand.price +[price] / prices"
    assert renamed(text, {"price": "Unit cost", "Ligand": "L"}) == (
        "[Unit cost]*L.price +[Unit cost] / prices"
    )


def setup_with(formula, *others):
    return Setup.from_dict(
        {
            "factor": [TEMPERATURE, TIME, LIGAND | {"properties": PROPERTIES}],
            "observation": [{"name": "Product area"}, {"name": "Page", "text": True}],
            "response": [YIELD, {"name": "Cost", "formula": formula}, *others],
        }
    )


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("2 * Tiem", "unknown name “Tiem” at character 5. Did you mean Time?"),
        ("area", "Did you mean [Product area]?"),
        ("Product area", "not “area”, at character 9. A name that is not one word goes in square"),
        ("Ligand.prize", "Did you mean price?"),
        ("Ligand.density", "Give it for “S” too."),
        ("Ligand * 2", "such as Ligand.price"),
        ("Time.__class__", "Only a factor with choices has properties."),
        ("Page + 1", "That is a label"),
        ("open('x')", "unknown function “open”"),
        ("Time ** 2", "Write a power with ^."),
        ("1,5 * Time", "Write decimals with a point."),
        ("(Time", "not its end, at character 6"),
        ("Time * 9^9^9^9", "too large a number at character 11"),
        ("Time / (2 - 2)", "divides by zero at character 6"),
        ("Cost + 1", "circle: “Cost” needs “Cost”"),
        ("(" * 200, "nested too deeply"),
        ("-" * 200 + "1", "nested too deeply"),
        ("(" * 5000, "The limit is 1,000 characters."),
        (3, "must be text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_formula_is_refused_with_its_place(formula, message):
    with pytest.raises(SetupError) as refusal:
        setup_with(formula)
    (problem,) = refusal.value.problems
    assert problem.place == ("response", 1, "formula") and message in problem.message


def test_names_take_the_spelling_that_the_setup_gives_them():
    formula = setup_with("TIME * [product\u00a0area]").responses[1].formula
    assert formula == "Time * [Product area]"


def test_a_circle_through_other_responses_is_refused():
    with pytest.raises(LabOptError, match="“Cost” needs “Worth” needs “Cost”"):
        setup_with("Worth * 2", {"name": "Worth", "formula": "Yield / Cost"})


def test_what_a_formula_names_decides_the_kind_of_its_response():
    formulas = ["Twice / Yield", "2 * Cost", "[Product area] * Yield", "Made + 1"]
    names = ["Per point", "Twice", "Made", "More"]
    others = [{"name": n, "formula": f} for n, f in zip(names, formulas, strict=True)]
    setup = setup_with("Time * Ligand.price", *others)
    kinds = ["typed", "exact", "derived", "exact", "calculated", "derived"]
    assert [response.kind for response in setup.responses] == kinds
    assert Setup.from_dict(setup.to_dict()) == setup
    found = setup.calculated([[50, 2, 0], [50, 4, 1]], {"Yield": [[10, 20], [0, 50]]})
    assert found["Cost"].tolist() == [120, 100]
    np.testing.assert_equal(found["Per point"], [[24, 10], [np.nan, 4]])


def test_a_problem_can_be_worded_with_a_forms_captions():
    with pytest.raises(SetupError) as refusal:
        setup_with("1", {"name": "Dimer", "at_least": 3, "at_most": 2, "weight": "weight"})
    captions = {"at_least": "From", "at_most": "To", "weight": "Importance"}
    assert [problem.worded(captions) for problem in refusal.value.problems] == [
        "Importance must be a number, not “weight”.",
        "From (3) must be below To (2).",
    ]
