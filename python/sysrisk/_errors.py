"""The exceptions and the warning."""


class Error(Exception):
    """Any error of sysrisk."""


class UsageError(Error, ValueError):
    """Keywords that are wrong whatever the data."""


class DataError(Error, ValueError):
    """Data that cannot be used, or a model that cannot be fitted to them."""


class FileError(Error, OSError):
    """The operating system would not read or write a file."""


class InternalError(Error, RuntimeError):
    """A fault in sysrisk itself."""


class RiskWarning(UserWarning):
    """Something that may make a result mean less than it seems to.

    `concern` says what it is about, such as "reading", "left_out" or "fit".
    """

    def __init__(self, message: str, concern: str = "") -> None:
        super().__init__(message)
        self.concern = concern
