// The part of the runtime that goes into a checkpoint, and its stored form (BspState in bsp.capnp). It does no I/O.
#pragma once

#include <string>

#include "libckpt/bsp/message_queue.h"

namespace ckpt::bsp {

struct Mail {
    MessageQueue queue;
    std::uint64_t tag_bytes = 0;       // of messages sent in this superstep
    std::uint64_t next_tag_bytes = 0;  // the latest bsp_set_tagsize
};

std::string encode_mail(const Mail& mail);

// Throws Code::damaged, or Code::mismatch for a newer format.
Mail decode_mail(base::ByteView stored);

}  // namespace ckpt::bsp
