#!/usr/bin/python3
"""counter.c in Python: each resumes from the other's checkpoints. Usage: counter.py [STEPS]"""

import os
import sys
import time

import numpy

import ckpt


def main() -> int:
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    # Arrays of no dimensions, since a Python int cannot change in place.
    step = numpy.zeros((), numpy.int64)
    total = numpy.zeros((), numpy.int64)

    with ckpt.Context() as context:
        context.protect("step", step)
        context.protect("sum", total)
        if context.restore():
            print(f"resumed at step {step}")

        while step < steps:
            time.sleep(0.05)  # stands for real work
            step += 1
            total += step
            if not context.step():
                break

    print(f"sum of 1 to {step} is {total}")
    return os.EX_TEMPFAIL if step < steps else 0  # saved, but not finished


if __name__ == "__main__":
    sys.exit(main())
