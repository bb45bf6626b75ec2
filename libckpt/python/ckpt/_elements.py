"""The types of elements, from NumPy's dtypes and from the formats of other buffers."""

from __future__ import annotations

import mmap
import sys
from typing import Any, NamedTuple, Union

from . import _library as c
from ._errors import InvalidError


class Struct(NamedTuple):
    size_bytes: int
    fields: tuple[tuple[str, int, int, Any], ...]  # name, offset, size and Element


Element = Union[int, Struct]

_NUMBERS = {
    "b1": c.UINT8, "f4": c.FLOAT32, "f8": c.FLOAT64,
    "i1": c.INT8, "i2": c.INT16, "i4": c.INT32, "i8": c.INT64,
    "u1": c.UINT8, "u2": c.UINT16, "u4": c.UINT32, "u8": c.UINT64,
}
_KIND_OF_FORMAT = {
    "?": "b", "Zf": "c", "Zd": "c", "F": "c", "D": "c",
    **dict.fromkeys("bhilqn", "i"), **dict.fromkeys("BHILQNuw", "u"), **dict.fromkeys("efd", "f"),
}
_FOREIGN_ORDER = "its bytes are not in this machine's order"


def _labelled(label: str, number: int, size_bytes: int) -> Struct:
    """For what C has no type for. The label makes a restore into another type, or another unit, a mismatch."""
    return Struct(size_bytes, ((label, 0, size_bytes, number),))


def _number(kind: str, size_bytes: int) -> Element | None:
    if kind == "c" and size_bytes in (8, 16):
        half = size_bytes // 2
        part = _NUMBERS[f"f{half}"]
        return Struct(size_bytes, (("real", 0, half, part), ("imag", half, half, part)))
    if kind == "f" and size_bytes == 2:
        return _labelled("float16", c.UINT16, 2)
    return _NUMBERS.get(f"{kind}{size_bytes}")


def text_length(dtype: Any) -> int | None:
    """A string is stored as a row of characters, as in C."""
    if dtype.kind in "SUV" and dtype.names is None:
        return int(dtype.itemsize // 4 if dtype.kind == "U" else dtype.itemsize)
    return None


def of_dtype(dtype: Any) -> Element:
    dtype = dtype.base  # a field may be an array
    if dtype.hasobject:
        raise InvalidError("it holds Python objects, which need protect_pickled")
    if dtype.names is not None:
        fields = ((name, *dtype.fields[name][:2]) for name in dtype.names)
        return Struct(dtype.itemsize, tuple(
            (name, offset, field.itemsize, of_dtype(field)) for name, field, offset in fields if field.itemsize > 0))
    if not dtype.isnative:
        raise InvalidError(f"{_FOREIGN_ORDER}; convert it first, with a = a.astype(a.dtype.newbyteorder('='))")
    if text_length(dtype) is not None:
        return c.UINT32 if dtype.kind == "U" else c.BYTES
    element = _labelled(dtype.name, c.INT64, 8) if dtype.kind in "mM" else _number(dtype.kind, dtype.itemsize)
    if element is None:
        raise InvalidError(f"its dtype, {dtype}, has no form that other machines can read")
    return element


def of_view(view: memoryview) -> Element:
    code = view.format.lstrip("@=<>!")
    if code == "c" or (code == "B" and isinstance(view.obj, (bytearray, mmap.mmap))):
        return c.BYTES
    if code == "O":
        raise InvalidError("it holds Python objects, which need protect_pickled")
    if view.itemsize > 1 and view.format[0] in (">!" if sys.byteorder == "little" else "<"):
        raise InvalidError(_FOREIGN_ORDER)
    element = _number(_KIND_OF_FORMAT.get(code, ""), view.itemsize)
    if element is None:
        raise InvalidError(f"its format, {view.format!r}, is not a number's; for records, use a NumPy structured array")
    return element
