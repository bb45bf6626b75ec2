"""What the interpreter must do so that, to the library, it looks like any other program."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import io
import os
import sys


def _script_name() -> str | None:
    main = sys.modules.get("__main__")
    spec = getattr(main, "__spec__", None)
    if spec is not None and spec.name != "__main__":  # python3 -m
        return str(spec.name).removesuffix(".__main__")
    path = getattr(main, "__file__", None)
    if path is None or path == "<stdin>":
        return None
    folder, name = os.path.split(os.path.abspath(path))
    return str(os.path.basename(folder) if name == "__main__.py" else name)


@functools.cache
def name_after_script() -> None:
    """The library's last resort for a job's name is the program's short name, which would be python3."""
    name = _script_name()
    if name:
        libc = ctypes.CDLL(None)
        libc.strdup.restype = ctypes.c_void_p  # it must outlive the interpreter
        ctypes.c_void_p.in_dll(libc, "program_invocation_short_name").value = libc.strdup(os.fsencode(name))


def flush_lines_under_launcher() -> None:
    """There stdout is a pipe, the user is watching, and a rank that is moved or killed never flushes."""
    if os.environ.get("CKPT_LAUNCHER") and isinstance(sys.stdout, io.TextIOWrapper):
        with contextlib.suppress(OSError, ValueError):  # it is closed or broken, which the next print will report
            sys.stdout.reconfigure(line_buffering=True)
