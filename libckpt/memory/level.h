// The memory level: each rank's checkpoint and its share of its group's parity, in its node's shared memory.
#pragma once

#include <array>

#include "libckpt/memory/recovery_plan.h"
#include "libckpt/memory/slot.h"
#include "libckpt/store/part_writer.h"

namespace ckpt::memory {

// The name of this rank's node: CKPT_NODE, or else this machine's name.
std::string own_node();

// A rank has two slots, and a save fills the one that the last did not. All but data() are collective, and throw the
// same error on every rank. Arguments that say "rank 0's" are looked at there alone.
class Level {
public:
    // What a save is called when some of the ranks cannot know which call of the program's it is.
    static constexpr const char* shared_call = "a save to memory";

    // The ranks from `workers` on only hold parity. The setup is rank 0's.
    Level(team::Team& team, unsigned workers, const schemas::MemorySetup& setup, const std::string& node = own_node());
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    // Frees this rank's memory, without a word to the other ranks.
    ~Level();

    // Finds the newest version that is not older than rank 0's `floor`, brings each rank its slot, and rebuilds those
    // that are lost. Returns nothing when there is no such version, which is no error.
    std::optional<schemas::MemoryStamp> recover(const std::function<schemas::MemoryStamp()>& floor);

    // Returns once every rank's slot is sealed. After a failure, the version before is still whole.
    // `after` is rank 0's, and its tick is ignored.
    void save(std::string_view call, const schemas::MemoryStamp& after,
              const std::function<std::vector<store::Content>()>& contents);

    // This rank's packed part of the last version saved or recovered.
    base::ByteView data() const { return slots_[current_]->share().data; }

private:
    base::Path path_of(unsigned rank, unsigned slot) const;
    bool is_responsible_for(unsigned rank) const;
    schemas::MemoryInventory take_inventory();
    void bring_slots(const RecoveryPlan& plan);
    void carry_out(const RecoveryPlan& plan);
    void free_orphaned_slots();
    schemas::SlotHeader header_for(const schemas::MemoryStamp& stamp, const schemas::MemoryGroup& group) const;

    team::Team& team_;
    unsigned workers_;
    std::vector<std::string> nodes_;  // by rank
    base::Path folder_;
    schemas::MemoryGroup group_;
    std::array<std::optional<Slot>, 2> slots_;
    std::array<std::vector<std::uint64_t>, 2> fitted_sizes_;  // of every rank, when that slot was last filled
    unsigned current_ = 1;
    std::uint64_t tick_ = 0;
    // The slots that were left on this node by ranks that are now elsewhere, by rank and slot number.
    std::map<std::pair<unsigned, unsigned>, Slot> orphaned_slots_;
};

}  // namespace ckpt::memory
