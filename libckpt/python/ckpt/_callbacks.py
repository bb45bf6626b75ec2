"""A region whose bytes the program makes at each save, and takes back at a restore."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from ctypes import CFUNCTYPE, POINTER, c_int, c_size_t, c_void_p
from typing import Any

from . import _library as c


def _catch_signals(raised: list[BaseException]) -> Iterator[None]:
    while True:
        try:
            while True:
                yield
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error.with_traceback(None))  # whoever cleared this frame would end the generator


def signal_catching_pointer(raised: list[BaseException]) -> Any:
    """A type for a callback's first argument, whose construction runs the handlers of pending signals.

    A Ctrl-C that came while the library was waiting would otherwise be raised on entry to the callback, where no `try`
    can be. ctypes would drop it, and tell the library nothing. A generator, though, is entered inside its `try`.
    """
    catcher = _catch_signals(raised)
    next(catcher)
    return type("User", (c_void_p,), {"__init__": catcher.__next__})


class Serialised:
    """What the callbacks raise goes to `raised`, since it must not pass through the C library.

    `user` is the signal_catching_pointer for that list.
    """

    def __init__(self, save: Callable[[], Any], load: Callable[[bytes], object], raised: list[BaseException],
                 user: Any) -> None:
        content: Any = None

        def locate(data: Any, count: Any) -> None:
            nonlocal content
            content = None  # first, so that the old and the new never exist together
            made = save()
            content = made if isinstance(made, bytes) else memoryview(made).tobytes()
            data[0], count[0] = ctypes.cast(ctypes.c_char_p(content), c_void_p), len(content)

        def resize(count: int, data: Any) -> None:
            nonlocal content
            content = ctypes.create_string_buffer(count)
            data[0] = ctypes.addressof(content)

        def restored() -> None:
            nonlocal content
            content = content.raw
            load(content)
            content = None

        def to_c(work: Callable[..., None], *types: Any) -> Any:
            def callback(_user: object, *arguments: object) -> int:
                try:
                    if not raised:
                        work(*arguments)
                        return 0
                except BaseException as error:
                    raised.append(error)
                return 1

            return CFUNCTYPE(c_int, user, *types)(callback)

        self._functions = (to_c(locate, POINTER(c_void_p), POINTER(c_size_t)),
                           to_c(resize, c_size_t, POINTER(c_void_p)), to_c(restored))
        self.callbacks = c.Callbacks(None, *(ctypes.cast(function, c_void_p) for function in self._functions))
