"""Build dist/labopt for this system, test it and pack it. bootstrap.py runs this."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

import notices
import smoke

from labopt import __version__

HERE = Path(__file__).resolve().parent
BUILD, DIST = HERE.parent / "build", HERE.parent / "dist"


def build(system: str) -> Path:
    places = ["--workpath", str(BUILD), "--distpath", str(DIST)]
    options = ["--noconfirm", "--clean", "--log-level=WARN", *places]
    if subprocess.call([sys.executable, "-m", "PyInstaller", *options, str(HERE / "labopt.spec")]):
        sys.exit("PyInstaller failed; its message above says why.")
    if system == "darwin":
        return DIST / "labopt.app"  # signed by now, so nothing may be added
    bundle = DIST / "labopt"
    shutil.copytree(HERE / system, bundle, dirs_exist_ok=True)
    (bundle / "_internal" / notices.NAME).rename(bundle / notices.NAME)
    return bundle


def pack(bundle: Path, system: str) -> str:
    name = str(DIST / f"labopt-{__version__}-{system}-{platform.machine().lower()}")
    # A zip file would lose the links and modes that the other two need.
    return shutil.make_archive(name, "zip" if system == "windows" else "gztar", DIST, bundle.name)


def main() -> None:
    system = platform.system().lower()
    bundle = build(system)
    smoke.check_bundle(bundle, pictures=BUILD)
    print(f"The smoke test passed; what it saw is in {BUILD}.")
    print(f"Hand out {pack(bundle, system)}")


if __name__ == "__main__":
    main()
