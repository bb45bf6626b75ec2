// Picks the checkpoint that all ranks will restore, and has each read what it needs of it.
#pragma once

#include <memory>

#include "libckpt/files/protected_paths.h"
#include "libckpt/regions/region_reader.h"
#include "libckpt/store/reader.h"
#include "libckpt/team/team.h"

namespace ckpt::context {

class Restorer {
public:
    Restorer(team::Team& team, store::Session& session, std::string job, bool partial);

    // Version 0 means that there never was a checkpoint.
    void use(std::uint64_t version);
    // Collective. Takes the newest version within reach; if none is, later calls give that error.
    void choose(std::string_view call);
    // Prefers this rank's packed part in memory to that version. Call it with nothing before the next save to memory,
    // which overwrites those bytes.
    void prefer(std::optional<base::ByteView> packed);
    // The save that made that version. Returns nothing when there never was one, and throws when it is out of reach.
    std::optional<schemas::SaveKey> save_on_disk();
    // Lets the checkpoint be retired.
    void release() { parts_.reset(); }

    // Returns nothing when there never was a checkpoint.
    std::optional<regions::Extents> stored_shape(const std::string& name);

    // Collective. Returns false when there never was a checkpoint. With `may_fall_back`, a version that turns out to be
    // unreadable gives way to an older one, with a warning.
    bool restore(regions::RegionMap& regions, const files::ProtectedPaths& paths, bool may_fall_back);

private:
    store::Parts& parts();
    bool fall_back(const base::Error& cause);
    // Returns false, with nothing touched, when the part is in memory and the regions need those of other ranks.
    bool restore_chosen(regions::RegionMap& regions, const files::ProtectedPaths& paths);
    std::vector<schemas::Manifest> share_outlines();
    void restore_runtime(unsigned part);

    team::Team& team_;
    store::Session& session_;
    std::string job_;
    bool partial_;
    unsigned rank_;
    unsigned ranks_;
    base::Result<std::uint64_t> version_{0};
    std::unique_ptr<store::Reader> parts_;
    std::unique_ptr<store::Parts> in_memory_;
};

}  // namespace ckpt::context
