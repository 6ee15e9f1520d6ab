import runpy
import sys
from pathlib import Path

import pytest

SETUP = """
name = "Flow"
budget = 12
factor = [
    { name = "Temperature", unit = "°C", low = 30, high = 120, resolution = 1 },
    { name = "Time", unit = "min", low = 1, high = 10, resolution = 0.1 },
]
response = [{ name = "Yield", unit = "%", replicate_sd = 2 }]
"""


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys, qapp):
    """Run labopt with these words; return standard output, or standard error of a refusal."""
    monkeypatch.chdir(tmp_path)

    def command(*words, code=0):
        monkeypatch.setattr(sys, "argv", ["labopt", *words])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module("labopt", run_name="__main__")
        printed = capsys.readouterr()
        assert ended.value.code == code, printed.err
        return printed.err if code else printed.out

    Path("setup.toml").write_text(SETUP, encoding="utf-8")
    command("new", "a.labopt", "--setup", "setup.toml")
    return command
