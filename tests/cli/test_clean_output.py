import json
import subprocess
import sys

from tests.helpers import new_campaign

NOISY_STATUS = """
import os, sys
from labopt.cli.main import COMMANDS, main
status = COMMANDS["status"]
COMMANDS["status"] = lambda arguments: (os.write(1, b"a solver's remark"), status(arguments))
sys.exit(main())
"""


def test_what_a_native_library_prints_does_not_spoil_the_json(tmp_path, pytestconfig):
    new_campaign(tmp_path / "a.labopt")
    command = [sys.executable, "-c", NOISY_STATUS, "status", tmp_path / "a.labopt", "--json"]
    output = subprocess.check_output(command, cwd=pytestconfig.rootpath)
    assert json.loads(output)["round"] == 1
