// A stream of bytes each way between two ranks of a Mesh. Private to this folder.
#pragma once

#include <span>

#include "common/base/bytes.h"

namespace ckpt::net {

// None of these calls blocks.
class MeshLink {
public:
    virtual ~MeshLink() = default;

    // Takes what it can from the front of the parts, and returns the number of bytes. A broken link drops them all.
    virtual std::size_t write(std::span<const base::ByteView> parts) = 0;

    // Fills what it can of `room`, which is not empty, and returns the number of bytes.
    virtual std::size_t read(base::ByteSpan room) = 0;

    // After read() has returned 0, tells the end of the stream from a pause in it.
    virtual bool has_ended() const = 0;

    // The descriptor to poll after read() or write() has returned 0. It is -1 for the links of CurveLinks, which share
    // theirs.
    virtual int descriptor() const = 0;
};

}  // namespace ckpt::net
