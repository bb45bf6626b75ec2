// A context's use of the memory level: opening it with the right ranks, and knowing whether it is ahead of the disks.
#pragma once

#include "libckpt/memory/level.h"
#include "libckpt/memory/parity_ranks.h"
#include "libckpt/store/client_config.h"

namespace ckpt::context {

// Every call but the accessors is collective.
class MemorySaves {
public:
    using Contents = std::function<std::vector<store::Content>()>;

    // `parity_ranks` may be null.
    MemorySaves(team::Team& team, std::unique_ptr<memory::ParityRanks> parity_ranks)
        : team_(team), parity_ranks_(std::move(parity_ranks)) {}

    // Does nothing unless rank 0's settings ask for the level. Returns the version that it has recovered.
    std::optional<schemas::MemoryStamp> open(const store::ClientConfig& config,
                                             const std::optional<store::DataKey>& key,
                                             const std::function<schemas::MemoryStamp()>& floor);
    bool is_on() const { return level_.has_value(); }
    // That of rank 0's settings. It is `never` while the level is off.
    const store::Cadence& cadence() const { return cadence_; }

    // `after` is the last save to disk that was begun.
    void save(std::string_view call, const schemas::SaveKey& after, const Contents& contents);
    // Does the same, but a lack of room is only a warning.
    void try_to_save(std::string_view call, const schemas::SaveKey& after, const Contents& contents);
    void note_save_to_disk() { is_newest_ = false; }

    // This rank's packed part, unless the disks have a newer one. Valid until the next save.
    std::optional<base::ByteView> newest() const { return is_newest_ ? std::optional(level_->data()) : std::nullopt; }

private:
    void announce(memory::ParityRanks::Call call);

    team::Team& team_;
    std::unique_ptr<memory::ParityRanks> parity_ranks_;
    std::optional<memory::Level> level_;
    store::Cadence cadence_{store::never};
    bool is_newest_ = false;
    bool is_failing_ = false;
};

}  // namespace ckpt::context
