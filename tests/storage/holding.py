"""Another program that holds a file, as Windows reports it."""

import errno

from labopt import files


def hold(monkeypatch, owner, method, *, times, code=32):
    """The next calls of this function meet a sharing violation, and waiting takes no time."""
    usual, refusals = getattr(owner, method), iter(range(times))

    def held(*arguments, **options):
        if next(refusals, None) is None:
            return usual(*arguments, **options)
        paths = [each for each in arguments if hasattr(each, "__fspath__")]
        error = PermissionError(errno.EACCES, "Used by another process", str(paths[-1]))
        error.winerror = code
        raise error

    monkeypatch.setattr(owner, method, held)
    monkeypatch.setattr(files, "_PAUSES_SECONDS", [0] * len(files._PAUSES_SECONDS))
