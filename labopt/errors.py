"""The errors whose messages are written for the chemist."""


class LabOptError(Exception):
    """Something was refused. The message names the cause, and nothing was changed."""


class InputError(LabOptError, ValueError):
    """A value, a setup or a request cannot be used as given."""


class Cancelled(LabOptError):
    """Raised by a progress callback to abandon the work that called it."""
