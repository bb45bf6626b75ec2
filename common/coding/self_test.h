// Catches a faulty CPU, library or build before it has coded anything that matters.
#pragma once

#include "common/coding/kernel.h"

namespace ckpt::coding {

// Encodes and decodes fixed stripes with the active kernel, and compares them with known answers. Meant for the
// start of a daemon. Throws Code::failed on a wrong byte, and Code::invalid for a bad CKPT_KERNEL or CKPT_THREADS.
void self_test();

void self_test(const Kernel& kernel);

}  // namespace ckpt::coding
