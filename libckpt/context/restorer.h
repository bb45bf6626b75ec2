// Picks the checkpoint that all ranks will restore, and reads this rank's part of it.
#pragma once

#include <memory>

#include "libckpt/context/regions.h"
#include "libckpt/store/open_checkpoint.h"

namespace ckpt::context {

class Restorer {
public:
    Restorer(store::Session& session, std::string job, bool partial);

    // Version 0 means that there never was a checkpoint.
    void use(std::uint64_t version);
    // Collective. Takes the newest within reach; if none is, later calls give that error.
    void choose(std::string_view call, std::uint64_t below = 0);
    // Lets the checkpoint be retired.
    void release() { part_.reset(); }

    // Of this rank's part; null when there never was a checkpoint.
    const schemas::Manifest* manifest();

    // Collective. False when there never was a checkpoint. With `fall_back`, a version that turns out to be
    // unreadable gives way to an older one, with a warning.
    bool restore(const Regions& regions, bool fall_back);

private:
    struct Part {
        store::OpenCheckpoint checkpoint;
        std::optional<schemas::Manifest> manifest{};
    };

    void open(const schemas::OpenCheckpoint& request);
    void restore_chosen(const Regions& regions);

    store::Session& session_;
    std::string job_;
    bool partial_;
    unsigned rank_;
    unsigned ranks_;
    base::Result<std::uint64_t> version_{0};
    std::unique_ptr<Part> part_;
};

}  // namespace ckpt::context
