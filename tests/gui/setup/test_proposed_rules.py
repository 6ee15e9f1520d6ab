"""Limits and rules for a setup that no form has made."""

import pytest

from labopt import LabOptError, Setup
from labopt.gui.setup.sections.proposed_rules import ProposedRules
from tests.gui.setup.filling import add_rule
from tests.gui.user import words_in
from tests.helpers import TIME, YIELD


def proposed(solvent="Solvent", dimer="Dimer"):
    factors = [TIME, {"name": solvent, "choices": ["THF", "DMF"]}]
    longest = {"weights": {"Time": 1}, "at_most": 9}
    keys = {"factor": factors, "response": [YIELD, {"name": dimer}], "constraint": [longest]}
    return Setup.from_dict(keys)


def test_they_join_the_setups_own_and_follow_its_names(user):
    rules = ProposedRules()
    user.window.setCentralWidget(rules)
    rules.show()
    assert rules.added_to(proposed()) == proposed()
    add_rule(user, "A limit on a response")
    user.fill("Limited response", "Dimer", rules)
    user.type("\t3\t2")
    with pytest.raises(LabOptError):
        rules.added_to(proposed())
    assert "must be below" in words_in(rules.rows[1])
    user.fill("At least", "", rules.rows[1])
    add_rule(user, "Never")
    user.fill("Forbidden factor", "Solvent", rules)
    user.fill("Forbidden choice", "THF", rules)

    setup = rules.added_to(proposed("Medium", "Impurity"), budget=12)
    assert [response.at_most for response in setup.responses] == [None, 2]
    assert [str(rule) for rule in setup.forbidden] == ["Medium THF"]
    assert (setup.constraints, setup.budget) == (proposed().constraints, 12)

    rules.rows[0].remove.click()
    assert rules.added_to(proposed("Liquid", "Impurity")).constraints == ()
