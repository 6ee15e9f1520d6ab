import importlib
import inspect
import pickle
import pkgutil
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import labopt


def family(kind):
    return [kind, *(member for child in kind.__subclasses__() for member in family(child))]


def test_every_error_survives_pickling():
    for module in pkgutil.walk_packages(labopt.__path__, "labopt."):
        if module.name != "labopt.__main__":
            importlib.import_module(module.name)
    kinds = family(labopt.LabOptError)
    assert any(inspect.isfunction(kind.__init__) for kind in kinds)
    for kind in kinds:
        error = kind.__new__(kind, "The cause.")  # whatever its own __init__ asks for
        error.rows = (3, 4)
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), copy.rows) == (kind, "The cause.", (3, 4))


def test_a_bad_setup_in_another_process_is_raised_here():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        outcome = pool.submit(labopt.Setup.from_dict, {"factor": [{"name": "Time"}]})
        with pytest.raises(labopt.LabOptError, match="low is missing") as refusal:
            outcome.result()
    assert ("factor", 0, "low") in [problem.place for problem in refusal.value.problems]
