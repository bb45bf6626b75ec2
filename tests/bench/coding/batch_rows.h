// What a save gains from hashing pieces as they are coded, and from threads.
#pragma once

namespace ckpt::bench {

void print_batch_rows();

}  // namespace ckpt::bench
