"""The public interface. <ckpt/ckpt.h> has the contract of the calls behind it."""

from __future__ import annotations

import contextlib
import ctypes
import os
import pickle
import time
import warnings
import weakref
from collections.abc import Callable, Iterator, MutableMapping, Sequence
from typing import Any, NoReturn, Protocol

from . import _library as c, _options, _process
from ._buffers import ARGUMENT_REFERENCES, Buffer
from ._errors import InvalidError, StaleRegionWarning
from ._handle import Handle


class Communicator(Protocol):
    def py2f(self) -> int: ...


def _encode(name: str) -> bytes:
    return c.c_string(name, "a region's name")


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except (InvalidError, TypeError) as error:
        raise type(error)(f"region {name!r}: {error}") from None


class Context:
    """A program's place in a job, and the regions that its checkpoints hold.

    The keyword arguments are the library's options, such as job="heat", every="5m" or compress=True; None leaves one
    out. `comm` is an mpi4py communicator, whose ranks then share the context.

    Opening, restore, step, save, wait and close are collective: every rank calls them, in the same order. A context
    belongs to one thread at a time, and other threads run while it waits.
    """

    def __init__(self, *, comm: Communicator | None = None, **options: _options.OptionValue) -> None:
        if comm is not None and not hasattr(comm, "py2f"):
            raise TypeError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
        _process.name_after_script()
        _process.flush_lines_under_launcher()
        self._handle = Handle(_options.encode(options), None if comm is None else comm.py2f())
        weakref.finalize(self, self._handle.close_quietly)  # also at exit, so that the last save is not lost
        self._steps = 0
        self._checked_at = time.monotonic()
        self._rank, self._size = ctypes.c_int(), ctypes.c_int()
        self._call("ckpt_get_rank", self._rank, self._size)

    def __enter__(self) -> Context:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, traceback: object) -> None:
        if error is None and not self._handle.is_inherited:
            self.close()
        else:
            self._handle.close_quietly()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a ckpt.Context cannot be copied or pickled")

    @property
    def rank(self) -> int:
        """This process's number in the job, from 0."""
        return self._rank.value

    @property
    def size(self) -> int:
        """The number of ranks."""
        return self._size.value

    @property
    def closed(self) -> bool:
        return self._handle.is_closed

    def protect(self, name: str, data: object, *, shared: bool = False) -> None:
        """Registers a NumPy array or another writable buffer, without copying it. Change it in place.

        It is kept alive, and cannot be resized, until the name is unprotected or protected again. A shared region is
        the same on every rank: rank 0's is stored, and every rank gets it back.
        """
        with _naming(name):
            buffer = Buffer(data)
            layout = buffer.layout(c.SHARED if shared else c.OWN)
        self._protect_buffer(name, buffer, layout)

    def protect_slice(self, name: str, data: object, *, global_shape: Sequence[int], start: Sequence[int]) -> None:
        """As protect, for this rank's box out of a global array. `start` is the index there of its first element."""
        with _naming(name):
            buffer = Buffer(data)
            layout = buffer.slice_layout(global_shape, start)
        self._protect_buffer(name, buffer, layout)

    def protect_bytes(self, name: str, save: Callable[[], bytes | bytearray | memoryview],
                      load: Callable[[bytes], object], *, shared: bool = False) -> None:
        """Registers the bytes that `save` makes at each checkpoint, and that `load` gets at a restore.

        What either raises comes out of the call that it was made from. They must not use the context.
        """
        if not (callable(save) and callable(load)):
            raise TypeError(f"region {name!r}: save and load must be functions")
        region = self._handle.serialised(save, load)
        with self._handle.exclusive():
            scope = c.SHARED if shared else c.OWN
            self._handle.protect("ckpt_protect_dynamic", _encode(name), region, region.callbacks, scope, c.BYTES)

    def protect_pickled(self, name: str, state: MutableMapping[Any, Any], *, shared: bool = False) -> None:
        """Registers a dict of picklable things. A restore replaces its contents. For an object, pass vars(it).

        Unpickling runs code, so whoever can write this job's checkpoints can run code in this process.
        """
        if not isinstance(state, MutableMapping):
            raise TypeError(f"region {name!r}: a {type(state).__name__} must be kept in a dict, for a restore to fill")

        def load(content: bytes) -> None:
            stored = pickle.loads(content)
            state.clear()
            state.update(stored)

        self.protect_bytes(name, lambda: pickle.dumps(dict(state), protocol=5), load, shared=shared)

    def protect_path(self, name: str, path: str | os.PathLike[str]) -> None:
        """Registers a file or a folder. Flush it before each step or save, and open it after the restore."""
        with self._handle.exclusive():
            self._handle.protect("ckpt_protect_path", _encode(name), None, c.c_string(os.fsdecode(path), "a path"))

    def unprotect(self, name: str) -> None:
        with self._handle.exclusive():
            self._handle.call("ckpt_unprotect", _encode(name))
            self._handle.regions.pop(_encode(name), None)

    def stored_shape(self, name: str) -> tuple[int, ...] | None:
        """The shape that restore would need, or None when there never was a checkpoint.

        For a slice it is that of the whole array, and for a scalar (1,).
        """
        dims, shape = ctypes.c_int(), c.Extents()
        if self._call("ckpt_stored_shape", _encode(name), dims, shape) == c.FRESH:
            return None
        return tuple(shape[:dims.value])

    def restore(self) -> bool:
        """Fills the regions. Returns False, and leaves them alone, when there never was a checkpoint."""
        self._warn_of_stale_regions()
        return self._call("ckpt_restore") != c.FRESH

    def step(self) -> bool:
        """Marks a consistent point, and saves if that is due. Returns False once saved and asked to stop."""
        self._steps += 1
        # Ever more rarely, down to once a second, so that a step stays cheap.
        if self._steps & (self._steps - 1) == 0 or time.monotonic() - self._checked_at >= 1:
            self._warn_of_stale_regions()
        return self._call("ckpt_step") != c.STOP

    def save(self) -> bool:
        """Saves now, and returns once the memory may change again. Returns False once saved and asked to stop."""
        self._warn_of_stale_regions()
        return self._call("ckpt_save") != c.STOP

    def save_memory(self) -> None:
        """Saves now to the memory level alone, which the option `memory` turns on."""
        self._warn_of_stale_regions()
        self._call("ckpt_save_memory")

    def wait(self) -> None:
        """Returns once the last save is committed, or raises its error."""
        self._call("ckpt_wait")

    def close(self) -> None:
        """Waits, then lets go of the regions whatever the result. Closing again does nothing."""
        self._handle.close()

    def _call(self, function: str, *arguments: object) -> int:
        with self._handle.exclusive():
            return self._handle.call(function, *arguments)

    def _protect_buffer(self, name: str, buffer: Buffer, layout: c.Array) -> None:
        if buffer.is_abandoned(ARGUMENT_REFERENCES):
            raise InvalidError(f"region {name!r}: it is a temporary copy, which the program could neither change nor "
                               "read; keep it in a variable, or pass a view such as a[1:-1]")
        with self._handle.exclusive():
            element_type = self._handle.type_of(buffer.element)
            self._handle.protect("ckpt_protect_array", _encode(name), buffer, buffer.address, layout, element_type)

    def _warn_of_stale_regions(self) -> None:
        self._checked_at = time.monotonic()
        for name, region in list(self._handle.regions.items()):
            if isinstance(region, Buffer) and region.is_abandoned():
                warnings.warn(f"the program no longer has the array that is protected as {os.fsdecode(name)!r}; change "
                              "it in place, as in a[...] = b, or protect the new one", StaleRegionWarning, stacklevel=3)
