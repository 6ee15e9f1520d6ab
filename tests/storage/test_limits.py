import os
import subprocess
import sys
from pathlib import Path

import pytest

MEMORY_KB = 1_000_000
PROCESSOR_SECONDS = 60


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize("case", ["the_largest_campaign", "what_is_too_large"])
def test_under_caps_on_memory_and_time(tmp_path, case):
    capped = f'ulimit -v {MEMORY_KB} && ulimit -t {PROCESSOR_SECONDS} && exec "$@"'
    script = [sys.executable, "-m", "tests.storage.at_the_limits", case, tmp_path]
    done = subprocess.run(
        ["sh", "-c", capped, "sh", *script],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
