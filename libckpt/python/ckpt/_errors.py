"""One exception for each of the C API's errors."""


class Error(Exception):
    """The base of the others, and any failure that none of them fits. `status` is the C API's."""

    status = -1


class InvalidError(Error, ValueError):
    """A bad argument, option or config, or a call at the wrong time."""

    status = -2


class NotFoundError(Error):
    """No such region."""

    status = -3


class UnavailableError(Error):
    """Too few nodes or fragments for now, or no manager."""

    status = -4


class DeniedError(Error):
    """Not allowed, or not the right key."""

    status = -5


class ConflictError(Error):
    """Another run has this job's name."""

    status = -6


class MismatchError(Error):
    """The checkpoint does not fit the regions or the number of ranks."""

    status = -7


class StaleRegionWarning(RuntimeWarning):
    """The program has let go of a protected array, so checkpoints hold values that no longer change."""


def error_for(status: int, message: str) -> Error:
    kinds = (InvalidError, NotFoundError, UnavailableError, DeniedError, ConflictError, MismatchError)
    return next((kind for kind in kinds if kind.status == status), Error)(message)
