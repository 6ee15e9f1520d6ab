"""Where a bundle starts."""

import os
import sys
from pathlib import Path

from labopt import log
from labopt.cli.main import main

if __name__ == "__main__":
    # PyInstaller points this at a new folder each time, which makes matplotlib read every font.
    os.environ["MPLCONFIGDIR"] = str(log.home() / "matplotlib")
    if sys.argv[1:2] == ["--self-test"] and len(sys.argv) == 3:
        import self_test

        sys.exit(self_test.run(Path(sys.argv[2])))
    sys.exit(main())
