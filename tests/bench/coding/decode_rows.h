// The time to decode against that to encode as many pieces, for each kernel.
#pragma once

namespace ckpt::bench {

// False if a kernel misses the target.
bool report_decoding_targets();

}  // namespace ckpt::bench
