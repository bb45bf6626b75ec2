// Picks the checkpoint that all ranks will restore, and has each read what it needs of it.
#pragma once

#include <memory>

#include "libckpt/context/team.h"
#include "libckpt/files/protected_paths.h"
#include "libckpt/regions/region_reader.h"

namespace ckpt::context {

class Restorer {
public:
    Restorer(Team& team, store::Session& session, std::string job, bool partial);

    // Version 0 means that there never was a checkpoint.
    void use(std::uint64_t version);
    // Collective. Takes the newest within reach; if none is, later calls give that error.
    void choose(std::string_view call, std::uint64_t below = 0);
    // Lets the checkpoint be retired.
    void release() { parts_.reset(); }

    // Nothing when there never was a checkpoint.
    std::optional<regions::Extents> stored_shape(const std::string& name);

    // Collective. False when there never was a checkpoint. With `fall_back`, a version that turns out to be
    // unreadable gives way to an older one, with a warning.
    bool restore(regions::RegionMap& regions, const files::ProtectedPaths& paths, bool fall_back);

private:
    store::StoredParts& parts();
    void restore_chosen(regions::RegionMap& regions, const files::ProtectedPaths& paths);
    std::vector<schemas::Manifest> share_outlines();
    void restore_runtime(unsigned part);

    Team& team_;
    store::Session& session_;
    std::string job_;
    bool partial_;
    unsigned rank_;
    unsigned ranks_;
    base::Result<std::uint64_t> version_{0};
    std::unique_ptr<store::StoredParts> parts_;
};

}  // namespace ckpt::context
