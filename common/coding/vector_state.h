// ISA-L 2.30 and xxHash 0.8.1 return with the upper halves of the AVX registers still marked as in use. On some CPUs
// the thread's SSE code, the host program's included, then runs several times slower until they are cleared.
#pragma once

namespace ckpt::coding {

// Does nothing on a CPU without AVX.
void clear_upper_vector_state();

}  // namespace ckpt::coding
