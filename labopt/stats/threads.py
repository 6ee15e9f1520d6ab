"""Linear algebra on one thread. On matrices this small, more only wait for each other."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any, cast


def one_thread() -> AbstractContextManager[object]:
    return cast(AbstractContextManager[object], _libraries().limit(limits=1, user_api="blas"))


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which is only found once loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
