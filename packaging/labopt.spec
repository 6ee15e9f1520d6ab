# PyInstaller's recipe; bundle.py runs it.
import sys
from pathlib import Path

HERE = Path(SPECPATH)
ROOT = HERE.parent
sys.path[:0] = [str(HERE), str(ROOT)]

import notices
from labopt import __version__

ICON = str(ROOT / "resources" / "icon.png")
FILE_TYPE = "org.labopt.campaign"

analysis = Analysis(
    [str(HERE / "launcher.py")],
    pathex=[str(ROOT), str(HERE)],
    datas=[(str(ROOT / folder), f"labopt/{folder}") for folder in ("resources", "docs")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
    # Reached only through optional imports of the libraries. readline is under the GPL.
    excludes=[
        *("tkinter", "readline", "pytest", "_pytest", "hypothesis", "mypy", "setuptools"),
        *("rich", "pygments", "click", "tqdm", "pyqtgraph.examples", "pyqtgraph.opengl"),
    ],
)
if sys.platform == "linux":
    # These must match the user's desktop and drivers. Without GTK, Qt uses the desktop's portal.
    SYSTEMS_OWN = ("libstdc++", "libgcc_s", "libgbm", "libqgtk3", "libgtk", "libgdk", "libpango")
    SYSTEMS_OWN += ("libcairo", "libatk", "libatspi", "libepoxy", "libpixman", "libcups.so")
    analysis.binaries = [b for b in analysis.binaries if not Path(b[0]).name.startswith(SYSTEMS_OWN)]
notice_file = Path(workpath) / notices.NAME
notice_file.write_text(
    notices.text(source for _, source, _ in [*analysis.pure, *analysis.binaries]), "utf-8"
)
analysis.datas.append((notices.NAME, str(notice_file), "DATA"))
modules = PYZ(analysis.pure)


def windows_version():
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, __version__.split(".")[:3]), 0)
    keys = dict.fromkeys(["ProductName", "FileDescription"], "labopt")
    keys |= dict.fromkeys(["ProductVersion", "FileVersion"], __version__)
    table = info.StringTable("040904B0", [info.StringStruct(*item) for item in keys.items()])
    english = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 1200])])
    return info.VSVersionInfo(
        info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), english]
    )


def program(name, console):
    return EXE(
        modules,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=None if sys.platform == "linux" else ICON,
        version=windows_version() if sys.platform == "win32" else None,
    )


# On Windows a program has a console or cannot print, so there are two, named as pip names them.
# macOS starts the first.
programs = [] if sys.platform == "linux" else [program("labopt-window", console=False)]
programs.append(program("labopt", console=True))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="labopt")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="labopt.app",
        icon=ICON,
        bundle_identifier="org.labopt.labopt",
        version=__version__,
        info_plist={
            "CFBundleExecutable": "labopt-window",
            "LSMinimumSystemVersion": "14.0",  # as the pinned Qt needs
            "LSBackgroundOnly": False,  # else taken from the program with a console
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "labopt campaign",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [FILE_TYPE],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": FILE_TYPE,
                    "UTTypeDescription": "labopt campaign",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["labopt"]},
                }
            ],
        },
    )
