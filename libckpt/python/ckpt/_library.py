"""Finds and loads libckpt, and declares what <ckpt/ckpt.h> does. ctypes releases the GIL during each call."""

from __future__ import annotations

import ctypes
import functools
import os
import sysconfig
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_ssize_t, c_void_p
from pathlib import Path

from ._errors import Error, InvalidError

OK, FRESH, STOP = range(3)
OWN, SHARED, SLICE = range(3)
BYTES, INT8, UINT8, INT16, UINT16, INT32, UINT32, INT64, UINT64, FLOAT32, FLOAT64 = range(11)
MAX_DIMS = 8

Extents = c_size_t * MAX_DIMS


class Array(ctypes.Structure):
    _fields_ = [("scope", c_int), ("dims", c_int), ("count", Extents), ("ghost", Extents),
                ("stride", c_ssize_t * MAX_DIMS), ("global_shape", Extents), ("start", Extents)]


class Field(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("offset", c_size_t), ("size", c_size_t), ("type", c_int)]


class Callbacks(ctypes.Structure):
    _fields_ = [("user", c_void_p), ("locate", c_void_p), ("resize", c_void_p), ("restored", c_void_p)]


_ARGUMENTS: dict[str, list[type]] = {
    "ckpt_open": [c_char_p, POINTER(c_void_p)],
    "ckpt_get_rank": [c_void_p, POINTER(c_int), POINTER(c_int)],
    "ckpt_protect_array": [c_void_p, c_char_p, c_void_p, POINTER(Array), c_int],
    "ckpt_protect_dynamic": [c_void_p, c_char_p, POINTER(Callbacks), c_int, c_int],
    "ckpt_protect_path": [c_void_p, c_char_p, c_char_p],
    "ckpt_define_struct": [c_void_p, POINTER(Field), c_size_t, c_size_t, POINTER(c_int)],
    "ckpt_unprotect": [c_void_p, c_char_p],
    "ckpt_stored_shape": [c_void_p, c_char_p, POINTER(c_int), POINTER(c_size_t)],
    "ckpt_restore": [c_void_p],
    "ckpt_step": [c_void_p],
    "ckpt_save": [c_void_p],
    "ckpt_save_memory": [c_void_p],
    "ckpt_wait": [c_void_p],
    "ckpt_close": [c_void_p],
}

# Not resolved, since in a build tree it is a link to the source.
_PACKAGES = Path(os.path.abspath(__file__)).parent.parent


def _folders() -> list[Path]:
    """Where the libraries are if they were built or installed with this package."""
    if chosen := os.environ.get("CKPT_LIBRARY_DIR"):
        return [Path(chosen).absolute()]
    if _PACKAGES.name == "python":  # BUILD/python
        return [_PACKAGES.parent / "lib"]
    if _PACKAGES.name in ("site-packages", "dist-packages"):  # PREFIX/lib/python3/dist-packages
        lib = _PACKAGES.parent.parent
        return [lib / (sysconfig.get_config_var("MULTIARCH") or ""), lib, lib.parent / "lib64"]
    return []


def _load(name: str, advice: str) -> ctypes.CDLL:
    paths = [folder / name for folder in _folders()]
    if not os.environ.get("CKPT_LIBRARY_DIR"):
        paths = [path for path in paths if path.exists()]
    try:
        return ctypes.CDLL(str(paths[0]) if paths else name)
    except OSError as error:
        raise Error(f"{error}; {advice}") from None


@functools.cache
def core() -> ctypes.CDLL:
    library = _load("libckpt.so.1", "install gridckpt, or set CKPT_LIBRARY_DIR to the folder of its libraries")
    for name, arguments in _ARGUMENTS.items():
        getattr(library, name).argtypes = arguments
    library.ckpt_last_error.restype = c_char_p
    return library


@functools.cache
def mpi() -> ctypes.CDLL:
    core()
    library = _load("libckpt_mpi.so.1", "comm= needs a gridckpt that was built with MPI")
    library.ckpt_mpi_open_fortran.argtypes = [c_int, c_char_p, POINTER(c_void_p)]
    return library


def last_error() -> str:
    return str(core().ckpt_last_error(), errors="replace")


def c_string(text: str, what: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"{what} must be a str, not {type(text).__name__}")
    if "\0" in text:
        raise InvalidError(f"{what} cannot hold a NUL character")
    return os.fsencode(text)
