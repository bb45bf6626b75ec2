"""Turns keyword arguments into the options of ckpt_open."""

from __future__ import annotations

import datetime
import numbers
import os
import re
import signal
from collections.abc import Mapping
from typing import Union

from ._errors import InvalidError
from ._library import c_string

OptionValue = Union[str, bool, float, datetime.timedelta, signal.Signals, "os.PathLike[str]", None]


def _text(key: str, value: object) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, signal.Signals):
        return value.name
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        return f"{float(value):f}"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():f}"
    raise TypeError(f"option {key!r} cannot be a {type(value).__name__}")


def _quoted(key: str, text: str) -> str:
    """The library has two kinds of quotes and no escapes. The value may be a secret, so errors leave it out."""
    for quote in "\"'":
        if quote not in text:
            return quote + text + quote
    if re.fullmatch(r"[^\"'\s]\S*", text):
        return text
    raise InvalidError(f"option {key!r} has both kinds of quotes, so it can have no space and must start with neither")


def encode(options: Mapping[str, OptionValue]) -> bytes:
    words = []
    for key, value in options.items():
        if not key.isidentifier():
            raise InvalidError(f"{key!r} is not the name of an option")
        if value is not None:
            words.append(f"{key}={_quoted(key, _text(key, value))}")
    return c_string(" ".join(words), "an option")
