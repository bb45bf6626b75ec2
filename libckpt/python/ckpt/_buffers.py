"""Finds an object's memory, and holds it in place."""

from __future__ import annotations

import array
import ctypes
import math
import operator
import sys
import weakref
from collections.abc import Sequence
from typing import Any

from . import _elements, _library as c
from ._errors import InvalidError


class _PyBuffer(ctypes.Structure):
    _fields_ = [("buf", ctypes.c_void_p), ("rest", ctypes.c_void_p * 16)]


_PYBUF_RECORDS_RO = 0x1C


def _address(view: memoryview) -> int:
    buffer = _PyBuffer()
    ctypes.pythonapi.PyObject_GetBuffer(ctypes.py_object(view), ctypes.byref(buffer), _PYBUF_RECORDS_RO)
    address: int = buffer.buf or 0
    ctypes.pythonapi.PyBuffer_Release(ctypes.byref(buffer))
    return address


def _is_numpy(data: object, kind: str = "ndarray") -> bool:
    """A program that has such an object has imported NumPy, so this package never needs to."""
    return isinstance(data, getattr(sys.modules.get("numpy"), kind, ()))


def _locks(data: Any) -> list[object]:
    """While these exist, the memory cannot be resized or unmapped: by the rules of NumPy, and of other buffers."""
    locks: list[object] = []
    while data is not None:
        if _is_numpy(data):
            locks.append(weakref.ref(data))
            data = data.base
            continue
        try:
            locks.append(memoryview(data))
        except (TypeError, ValueError, BufferError):
            pass  # it only keeps an array's memory alive
        data = data.obj if isinstance(data, memoryview) else getattr(data, "base", None)
    return locks


class Buffer:
    """Raises TypeError or InvalidError for an object that cannot be saved and restored in place."""

    def __init__(self, data: Any) -> None:
        if _is_numpy(data):
            self._describe_array(data)
        else:
            self._describe_buffer(data)
        self._data = data
        self._locks = _locks(data)
        self._own_references = 1 + sum(isinstance(lock, memoryview) and lock.obj is data for lock in self._locks)

    def _describe_array(self, data: Any) -> None:
        if isinstance(data, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ())):
            raise InvalidError("its mask would be lost; protect its .data and its .mask, each under its own name")
        self.element = _elements.of_dtype(data.dtype)
        self.address, read_only = data.__array_interface__["data"]
        self._take_layout(data.shape, data.strides, data.itemsize, read_only)
        self._text_length = _elements.text_length(data.dtype)

    def _describe_buffer(self, data: Any) -> None:
        if isinstance(data, (int, float, complex)) or _is_numpy(data, "generic"):
            raise TypeError("a number cannot change in place; keep it in numpy.array(0) or ctypes.c_int64()")
        try:
            view = memoryview(data)
        except TypeError:
            raise TypeError(f"a {type(data).__name__} is not a buffer; see protect_pickled and protect_bytes") from None
        with view:
            self.element = _elements.of_view(view)
            self.address = _address(view)
            self._take_layout(view.shape or (), view.strides or (), view.itemsize, view.readonly)
            self._text_length = None

    def _take_layout(self, shape: Sequence[int], strides: Sequence[int], item_bytes: int, read_only: bool) -> None:
        if read_only:
            raise InvalidError("it is read-only, so a restore could not fill it")
        self._shape, self._item_bytes = list(shape), item_bytes
        # To the library, 0 means "no gap", which is as good as any stride that is never taken.
        self._strides = [stride if count > 1 and all(shape) else 0 for count, stride in zip(shape, strides)]
        if all(shape) and any(count > 1 and abs(stride) < item_bytes for count, stride in zip(shape, strides)):
            raise InvalidError("its elements overlap, as after broadcasting")

    def _is_dense(self) -> bool:
        return all(stride in (0, self._item_bytes * math.prod(self._shape[d + 1:]))
                   for d, stride in enumerate(self._strides))

    def layout(self, scope: int) -> c.Array:
        shape, strides = self._shape, self._strides
        if self._text_length is not None:
            shape, strides = shape + [self._text_length], strides + [0]
        if scope == c.SLICE and not (self._shape and len(shape) <= c.MAX_DIMS):
            raise InvalidError(f"a slice has 1 to {c.MAX_DIMS} dimensions")
        if not 1 <= len(shape) <= c.MAX_DIMS:
            if not self._is_dense():
                raise InvalidError(f"an array of more than {c.MAX_DIMS} dimensions must be contiguous, in C order")
            shape, strides = [math.prod(shape)], [0]
        return c.Array(scope=scope, dims=len(shape), count=tuple(shape), stride=tuple(strides))

    def slice_layout(self, global_shape: Sequence[int], start: Sequence[int]) -> c.Array:
        layout = self.layout(c.SLICE)
        whole, first = tuple(map(operator.index, global_shape)), tuple(map(operator.index, start))
        if not len(whole) == len(first) == len(self._shape):
            raise InvalidError("global_shape and start need one number for each dimension of the array")
        if not all(0 <= number <= sys.maxsize for number in whole + first):
            raise InvalidError(f"global_shape and start need numbers from 0 to {sys.maxsize}")
        layout.global_shape = whole if self._text_length is None else (*whole, self._text_length)
        layout.start = first
        return layout

    def is_abandoned(self, known_references: int = 0) -> bool:
        """Whether the program has no way to this memory, going by reference counts. In doubt, it has one."""
        if sys.getrefcount(self._data) - 1 > self._own_references + known_references:
            return False
        if not _is_numpy(self._data):
            return isinstance(self._data, (bytearray, array.array))
        if self._data.base is None:
            return bool(self._data.flags.owndata)
        return _is_numpy(self._data.base) and self._data.base.flags.owndata and sys.getrefcount(self._data.base) == 2


def _count_argument_references() -> int:
    """Those that a method's argument has when the caller keeps none, or 0 if this interpreter does not show that."""
    class Probe:
        def count(self, data: object) -> int:
            return sys.getrefcount(data) - 1

    kept = object()
    temporary = Probe().count(object())
    return temporary if temporary < Probe().count(kept) else 0


ARGUMENT_REFERENCES = _count_argument_references()
