"""counter.c in Python."""
import signal
from array import array

import ckpt

state = array("i", [0, 0])  # the step and the sum
with ckpt.Context() as context:
    context.protect("state", state)
    context.restore()
    first = state[0]
    while state[0] < 10:
        state[0] += 1
        state[1] += state[0]
        if state[0] == 5:
            context.save()
            context.wait()
            signal.raise_signal(signal.SIGKILL)
print(f"resumed at {first}, sum {state[1]}")
