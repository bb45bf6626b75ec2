"""Usage: shapes.py write|read job=NAME. The regions and values of shapes.c."""

import sys

import numpy

import ckpt

writing = sys.argv[1] == "write"
expected = {
    "grid": numpy.array([[0, 1, 2], [10, 11, 12]], numpy.float64, order="F"),  # it is the indices that count
    "box": numpy.array([[5, 6], [7, 8]], numpy.int32),
    "waves": numpy.array([1 + 2j, 3 + 4j]),
    "wave": numpy.array(5 + 6j, numpy.complex64),
    "flags": numpy.array([True, False]),
    "names": numpy.array([b"one", b"two"]),
}
mine = {name: (numpy.copy if writing else numpy.zeros_like)(array) for name, array in expected.items()}

with ckpt.Context(job=sys.argv[2].removeprefix("job=")) as context:
    context.protect("grid", mine["grid"], shared=True)
    context.protect_slice("box", mine["box"], global_shape=(3, 5), start=(1, 2))
    for name in ("waves", "wave", "flags", "names"):
        context.protect(name, mine[name])
    assert context.save() if writing else context.restore()

assert all(numpy.array_equal(mine[name], expected[name]) for name in expected), mine
print("written" if writing else "read")
