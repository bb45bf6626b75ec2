// Room that is held back on the catalog's disk, for when that is full.
#pragma once

#include <cstdint>

#include "common/base/os/file.h"

namespace ckpt::cdrm {

// Cancelling a job and removing its checkpoints are writes too, so without it a full disk could never be emptied.
// The room is held in two ways. A file that only takes up space is deleted when the disk is full, which lets saves go
// on for a while. Whatever has filled the disk may take that too, so the database's write-ahead log also has its blocks
// allocated in advance, where nothing else can get at them.
//
// No method throws: a reserve that cannot be had is simply not held.
class DiskReserve {
public:
    explicit DiskReserve(const base::Path& database);

    // Gives the room up if the disk is full, and takes it back once the disk has clearly more than that.
    void adjust();
    void release();

    // Also true where no reserve can be had for a reason other than room, since the disk is not full then.
    bool is_held() const { return is_held_; }
    // Whether so much of the released room has been used that the rest has to be kept for freeing space.
    bool is_nearly_spent() const;

private:
    void take();
    void allocate_log() const;

    base::Path file_;
    base::Path log_;
    std::uint64_t size_bytes_;
    bool is_held_ = false;
};

}  // namespace ckpt::cdrm
