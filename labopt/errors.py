"""The errors whose messages are written for the chemist."""

from typing import Any


class LabOptError(Exception):
    """Something was refused. The message names the cause, and nothing was changed."""

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would hand the message to __init__, which in a subclass may want something else.
        # A process pool waits for ever on an error that it cannot rebuild.
        return Exception.__new__, (type(self), *self.args), self.__dict__


class InputError(LabOptError, ValueError):
    """A value, a setup or a request cannot be used as given."""


class Cancelled(LabOptError):
    """Raised by a progress callback to abandon the work that called it."""
