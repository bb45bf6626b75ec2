"""Owns a ckpt_context, and stands between it and the uses that would crash or hang."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import threading
from collections.abc import Callable
from typing import Any, ClassVar

from . import _library as c
from ._callbacks import Serialised, signal_catching_pointer
from ._elements import Element
from ._errors import Error, InvalidError, error_for

_FORKED = "gridckpt cannot be used in a forked child of a process that has used it"


class Handle:
    _process_id: ClassVar[int | None] = None

    def __init__(self, options: bytes, communicator: int | None) -> None:
        self.regions: dict[bytes, object] = {}  # what must stay alive for each
        self._unsettled: list[object] = []
        self._raised: list[BaseException] = []  # by callbacks, during this call
        self._lock = threading.Lock()
        self._structs: dict[Element, int] = {}
        self._pointer = ctypes.c_void_p()
        self._library = c.core()
        Handle._process_id = Handle._process_id or os.getpid()
        if self.is_inherited:
            raise InvalidError(_FORKED)
        if communicator is None:
            self._check(self._library.ckpt_open(options, self._pointer))
        else:
            self._check(c.mpi().ckpt_mpi_open_fortran(communicator, options, self._pointer))

    @property
    def is_inherited(self) -> bool:
        return os.getpid() != Handle._process_id

    @property
    def is_closed(self) -> bool:
        return not self._pointer

    def exclusive(self) -> contextlib.AbstractContextManager[bool]:
        """To be entered around the next three. It is the lock itself, which a Ctrl-C cannot leave locked."""
        if self.is_inherited:
            raise InvalidError(_FORKED)
        if self._lock.locked():
            raise InvalidError("the context is in the middle of a call; it cannot be used by two threads at once, "
                               "or from its own callbacks")
        return self._lock

    def call(self, function: str, *arguments: Any) -> int:
        if self.is_closed:
            raise InvalidError("the context is closed")
        self._raised.clear()
        return self._check(getattr(self._library, function)(self._pointer, *arguments))

    def protect(self, function: str, name: bytes, region: object, *arguments: Any) -> None:
        # After a Ctrl-C in here, the library may point to the old region or to the new, so both stay alive.
        self._unsettled.append(region)
        try:
            self.call(function, name, *arguments)
        except Error:
            self._unsettled.pop()
            raise
        self.regions[name] = region
        self._unsettled.pop()

    def type_of(self, element: Element) -> int:
        if isinstance(element, int):
            return element
        if element not in self._structs:
            fields = [c.Field(c.c_string(name, "a field's name"), offset, size, self.type_of(inner))
                      for name, offset, size, inner in element.fields]
            defined = ctypes.c_int()
            self.call("ckpt_define_struct", (c.Field * len(fields))(*fields), len(fields), element.size_bytes, defined)
            self._structs[element] = defined.value
        return self._structs[element]

    def serialised(self, save: Callable[[], Any], load: Callable[[bytes], object]) -> Serialised:
        return Serialised(save, load, self._raised, self._user_type)

    @functools.cached_property
    def _user_type(self) -> Any:
        """One for all regions, since ctypes never forgets a type."""
        return signal_catching_pointer(self._raised)

    def close(self) -> None:
        with self.exclusive():
            pointer, self._pointer = self._pointer, ctypes.c_void_p()
            try:
                self._check(self._library.ckpt_close(pointer))
            finally:
                self.regions.clear()
                self._unsettled.clear()

    def close_quietly(self) -> None:
        """The library has already printed a warning about a save that failed."""
        with contextlib.suppress(Error):
            self.close()

    def _check(self, status: int) -> int:
        if self._raised:
            del self._raised[1:]
            raise self._raised.pop()
        if status < 0:
            raise error_for(status, c.last_error())
        return status
