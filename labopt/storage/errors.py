"""What can be wrong with a campaign file. Each kind calls for a different way out."""

from labopt.errors import LabOptError


class StorageError(LabOptError):
    """The file cannot be read or written just now."""


class DamagedFile(StorageError):
    """A backup may help."""


class ForeignFile(StorageError):
    pass


class NewerFile(StorageError):
    pass


class ChangedMeanwhile(LabOptError):
    """Another window or command wrote first."""
