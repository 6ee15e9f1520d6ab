"""The bundle itself takes minutes, so `bootstrap.py bundle` tests it. The rest is tested here."""

import configparser
import os
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import numpy
import PySide6
import pytest
import python_calamine
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PACKAGING = ROOT / "packaging"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="about Linux")


def script(name):
    return runpy.run_path(str(PACKAGING / f"{name}.py"))


def test_every_dependency_is_pinned_within_its_range():
    lines = (PACKAGING / "requirements.txt").read_text("utf-8").lower().replace("_", "-")
    pins = dict(line.split("==") for line in lines.splitlines() if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        assert pins[needed.name.lower()] in needed.specifier


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    code = """if True:
        import labopt.cli.main, labopt.files, labopt.gui.app
        print(labopt.files.shipped("docs") / "install.md")
        print(labopt.files.shipped("resources") / "icon.png")
    """
    found = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site", text=True)
    paths = [Path(line) for line in found.splitlines()]
    assert len(paths) == 2 and all(p.is_file() and p.is_relative_to(tmp_path) for p in paths)


@linux_only
def test_without_a_display_run_points_to_the_command_line():
    command = [sys.executable, PACKAGING / "bootstrap.py", "run"]
    bare = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "QT_QPA_PLATFORM"}
    done = subprocess.run(command, env=bare, capture_output=True, text=True)
    assert done.returncode == 1 and "no display" in done.stderr and "run --help" in done.stderr


@linux_only
@pytest.mark.parametrize("is_root", [False, True])
def test_a_missing_library_is_installed_by_root_and_explained_to_others(
    tmp_path, monkeypatch, capfd, is_root
):
    (tmp_path / "apt-get").write_text('#!/bin/sh\necho "called with $*"\n')
    (tmp_path / "apt-get").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(os, "geteuid", lambda: 0 if is_root else 1000)
    ensure = script("system_libraries")["ensure"]
    libraries = {"libc.so.6": "libc6", "libabsent.so.1": "libabsent1"}
    install = "install -y --no-install-recommends libabsent1"
    if is_root:
        ensure(libraries)
        assert f"called with {install}" in capfd.readouterr().err
    else:
        with pytest.raises(SystemExit, match=f"sudo apt-get update && sudo apt-get {install}"):
            ensure(libraries)
        assert not capfd.readouterr().err


@linux_only
def test_the_desktop_entry_names_the_program_where_it_lies(tmp_path):
    bundle = shutil.copytree(PACKAGING / "linux", tmp_path / "my $5 lab")
    shutil.copytree(ROOT / "resources", bundle / "_internal" / "labopt" / "resources")
    environment = os.environ | dict.fromkeys(
        ["XDG_DATA_HOME", "XDG_CONFIG_HOME"], f"{tmp_path}/data"
    )
    subprocess.run([bundle / "install.sh"], env=environment, check=True, capture_output=True)
    desktop = configparser.ConfigParser(interpolation=None)
    desktop.read(tmp_path / "data" / "applications" / "labopt.desktop")
    entry = desktop["Desktop Entry"]
    assert entry["Exec"] == f'"{tmp_path}/my \\\\$5 lab/labopt" %f'
    assert entry["MimeType"].rstrip(";") in (tmp_path / "data/mime/packages/labopt.xml").read_text()


def test_the_notices_cover_what_is_bundled_and_nothing_else():
    text = script("notices")["text"]([numpy.__file__, PySide6.__file__, python_calamine.__file__])
    assert "NumPy Developers" in text and "GNU LESSER GENERAL PUBLIC LICENSE" in text
    assert "\npython-calamine " in text and "\n  includes calamine " in text
    assert "\nhypothesis " not in text
