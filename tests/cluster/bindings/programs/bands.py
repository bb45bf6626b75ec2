"""Usage: bands.py write|read [mpi]. Each rank has some rows of a 6 by 4 array, inside ghost cells."""

import sys

import numpy

import ckpt

writing = sys.argv[1] == "write"
comm = None
if "mpi" in sys.argv:
    from mpi4py import MPI
    comm = MPI.COMM_WORLD.Split(0, -MPI.COMM_WORLD.rank)  # backwards, so that it cannot pass for the world

with ckpt.Context(comm=comm, job="bands") as context:
    assert comm is None or (context.rank, context.size) == (comm.rank, comm.size)
    rows = 6 // context.size
    first = context.rank * rows
    expected = numpy.pad(numpy.arange(24.0).reshape(6, 4)[first:first + rows], 1)
    band = expected.copy() if writing else numpy.zeros_like(expected)
    step = numpy.array(7 if writing and context.rank == 0 else 0, numpy.int32)
    context.protect_slice("field", band[1:-1, 1:-1], global_shape=(6, 4), start=(first, 0))
    context.protect("step", step, shared=True)
    assert context.save() if writing else context.restore()

assert numpy.array_equal(band, expected) and (writing or step == 7), (band, step)
if context.rank == 0:
    print("written" if writing else "read", "by", context.size)
