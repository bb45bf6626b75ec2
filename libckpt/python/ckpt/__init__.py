"""gridckpt for Python: checkpoints that survive the loss of machines.

    step = numpy.zeros((), numpy.int64)
    grid = numpy.zeros((n, n))
    with ckpt.Context(job="heat", every="5m") as context:
        context.protect("step", step)
        context.protect("grid", grid)
        context.restore()
        while step < steps:
            advance(grid)  # in place
            step += 1
            if not context.step():
                break
"""

from ._context import Context
from ._errors import (
    ConflictError,
    DeniedError,
    Error,
    InvalidError,
    MismatchError,
    NotFoundError,
    StaleRegionWarning,
    UnavailableError,
)

__all__ = [
    "ConflictError",
    "Context",
    "DeniedError",
    "Error",
    "InvalidError",
    "MismatchError",
    "NotFoundError",
    "StaleRegionWarning",
    "UnavailableError",
]

for _name in __all__:
    globals()[_name].__module__ = __name__  # for tracebacks and pickles
