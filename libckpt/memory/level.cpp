#include "libckpt/memory/level.h"

#include <algorithm>
#include <cstdio>

#include "common/base/digest.h"
#include "common/base/log.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "common/launch/rank_environment.h"
#include "common/launch/shared_memory.h"
#include "libckpt/memory/groups.h"
#include "libckpt/memory/packed_part.h"

namespace ckpt::memory {
namespace {

namespace fs = std::filesystem;
using schemas::MemoryGroup;
using schemas::MemoryStamp;

constexpr const char* opening = "ckpt_open";
constexpr std::size_t moved_bytes = base::MiB;  // the size of one message when a slot moves between ranks

const MemoryGroup& group_of(const std::vector<MemoryGroup>& groups, unsigned rank) {
    return *std::ranges::find_if(
        groups, [&](const MemoryGroup& group) { return member_of(group, rank) < group.members.size(); });
}

// The node is part of the name, because several nodes on one machine share its /dev/shm.
base::Path folder_name(const base::Digest& job, const std::string& node) {
    const std::optional<launch::RankEnvironment> rank = launch::read_rank_environment();
    return (rank ? rank->memory : "") / ("job-" + base::digest_of(base::bytes_of(job.hex() + node)).hex());
}

void report(const RecoveryPlan& plan) {
    std::vector<std::string> rebuilt;
    for (unsigned rank = 0; rank < plan.holdings.size(); ++rank) {
        if (!plan.holdings[rank]) rebuilt.push_back(std::to_string(rank));
    }
    const std::string which = rebuilt.size() > 8 ? base::counted(rebuilt.size(), "rank")
                                                 : (rebuilt.size() > 1 ? "ranks " : "rank ") + base::join(rebuilt);
    base::log_info("the newest checkpoint is in memory{}",
                   rebuilt.empty() ? "" : "; rebuilt " + which + " from parity");
}

}  // namespace

std::string own_node() {
    const std::string named = base::environment_value("CKPT_NODE");
    return named.empty() ? base::host_name() : named;
}

Level::Level(team::Team& team, unsigned workers, const schemas::MemorySetup& given, const std::string& node)
    : team_(team), workers_(workers) {
    const auto setup = team_.broadcast<schemas::MemorySetup>(opening, [&] { return given; });
    nodes_ = team_.share(opening, [&] {
        launch::free_stale_shared_memory();
        folder_ = launch::make_shared_memory_folder(folder_name(setup.job, node));
        return node;
    });
    const Grouping grouping = form_groups(setup, nodes_, workers_);
    if (team_.rank() == 0 && !grouping.warning.empty()) base::log_warning("{}", grouping.warning);
    group_ = group_of(grouping.groups, team_.rank());
    team_.run_on_all(opening, [&] {
        for (unsigned slot = 0; slot < slots_.size(); ++slot) slots_[slot].emplace(path_of(team_.rank(), slot));
    });
}

Level::~Level() {
    std::error_code ignored;
    free_orphaned_slots();
    for (unsigned slot = 0; slot < slots_.size(); ++slot) fs::remove(path_of(team_.rank(), slot), ignored);
    fs::remove(folder_, ignored);  // if no other rank has files in it
}

base::Path Level::path_of(unsigned rank, unsigned slot) const {
    return folder_ / fmt::format("rank-{}.{}", rank, slot);
}

schemas::SlotHeader Level::header_for(const MemoryStamp& stamp, const MemoryGroup& group) const {
    return {.stamp = stamp, .ranks = team_.size(), .workers = workers_, .rank = team_.rank(), .group = group};
}

// The slots of ranks that have gone elsewhere are shared out among those that are here.
bool Level::is_responsible_for(unsigned rank) const {
    const std::string& here = nodes_[team_.rank()];
    const auto place = static_cast<unsigned>(std::count(nodes_.begin(), nodes_.begin() + team_.rank(), here));
    return (rank >= nodes_.size() || nodes_[rank] != here) && rank % std::ranges::count(nodes_, here) == place;
}

schemas::MemoryInventory Level::take_inventory() {
    schemas::MemoryInventory inventory;
    const auto offer = [&](Slot& slot, unsigned rank, unsigned number) {
        const auto header = base::capture([&] { return slot.verify(); });
        if (header.ok() && header.value() && header.value()->rank == rank)
            inventory.offers.push_back({*header.value(), number});
    };
    for (unsigned slot = 0; slot < slots_.size(); ++slot) offer(*slots_[slot], team_.rank(), slot);
    for (const fs::directory_entry& file : fs::directory_iterator(folder_)) {
        unsigned rank = 0;
        unsigned slot = 0;
        if (std::sscanf(file.path().filename().c_str(), "rank-%u.%u", &rank, &slot) == 2 && is_responsible_for(rank))
            offer(orphaned_slots_.try_emplace({rank, slot}, file.path()).first->second, rank, slot);
    }
    return inventory;
}

void Level::free_orphaned_slots() {
    std::error_code ignored;
    for (const auto& [name, slot] : orphaned_slots_) fs::remove(path_of(name.first, name.second), ignored);
    orphaned_slots_.clear();
}

// All ranks go through the moves in the same order, so none waits for one that is waiting for it.
void Level::bring_slots(const RecoveryPlan& plan) {
    for (unsigned rank = 0; rank < plan.holdings.size(); ++rank) {
        const std::optional<Holding>& holding = plan.holdings[rank];
        if (!holding || holding->holder == rank || (team_.rank() != rank && team_.rank() != holding->holder)) continue;
        const bool is_coming = team_.rank() == rank;
        const unsigned other = is_coming ? holding->holder : rank;
        const Share share = is_coming ? slots_[current_]->share() : orphaned_slots_.at({rank, holding->slot}).share();
        std::byte word{};  // the receiver's acknowledgement, which keeps the sender from running ahead
        for (const base::ByteSpan whole : {share.data, share.parity}) {
            for (std::uint64_t offset = 0; offset < whole.size(); offset += moved_bytes) {
                const base::ByteSpan piece = whole.subspan(offset, std::min(moved_bytes, whole.size() - offset));
                team_.transfer(std::array{team::Send{other, is_coming ? std::span(&word, 1) : piece}},
                               std::array{team::Receive{other, is_coming ? piece : std::span(&word, 1)}});
            }
        }
    }
}

void Level::carry_out(const RecoveryPlan& plan) {
    const MemoryGroup& group = group_of(plan.groups, team_.rank());
    const unsigned me = member_of(group, team_.rank());
    const std::optional<Holding>& own = plan.holdings[team_.rank()];
    const bool is_here = own && own->holder == team_.rank();
    current_ = is_here ? own->slot : 0;
    Slot& slot = *slots_[current_];
    team_.run_on_all(opening, [&] {
        if (!is_here) slot.reshape(group.sizes_bytes[me], Striping(group).parity_bytes(me));
    });
    bring_slots(plan);
    std::vector<unsigned> lost;
    for (unsigned member = 0; member < group.members.size(); ++member) {
        if (!plan.holdings[group.members[member]]) lost.push_back(member);
    }
    rebuild(team_, group, lost, slot.share());
    team_.run_on_all(opening, [&] {
        if (is_here) return;
        if (!is_intact(slot.share().data))
            base::fail(base::Code::damaged, "what was rebuilt differs from what was saved");
        slot.seal(header_for(plan.stamp, group));
    });
}

std::optional<MemoryStamp> Level::recover(const std::function<MemoryStamp()>& floor) {
    const auto inventories = team_.gather<schemas::MemoryInventory>(opening, [&] { return take_inventory(); });
    if (std::ranges::all_of(inventories, [](const auto& inventory) { return inventory.offers.empty(); }))
        return std::nullopt;
    Survey survey = plan_recovery(inventories, workers_, team_.broadcast<MemoryStamp>(opening, floor));
    tick_ = survey.last_tick;
    if (survey.plan) {
        try {
            carry_out(*survey.plan);
            free_orphaned_slots();
            if (team_.rank() == 0) report(*survey.plan);
            return survey.plan->stamp;
        } catch (const base::Error& error) {
            if (error.code() != base::Code::no_space && error.code() != base::Code::damaged) throw;
            survey.obstacle = error.what();
        }
    }
    if (team_.rank() == 0 && !survey.obstacle.empty())
        base::log_warning("the checkpoint in memory is passed over: {}", survey.obstacle);
    return std::nullopt;
}

void Level::save(std::string_view call, const MemoryStamp& after,
                 const std::function<std::vector<store::Content>()>& contents) {
    const unsigned next = 1 - current_;
    Slot& slot = *slots_[next];
    const std::vector<std::uint64_t> fitted = std::exchange(fitted_sizes_[next], {});
    const auto pieces = team_.gather<schemas::MemoryPiece>(call, [&] {
        free_orphaned_slots();
        slot.reshape(0, 0);
        if (team_.rank() < workers_) {
            pack(contents(), [&](std::uint64_t size_bytes) {
                slot.reshape(size_bytes, 0);
                return slot.share().data;
            });
        }
        return schemas::MemoryPiece{after, slot.share().data.size()};
    });

    std::vector<std::uint64_t> sizes;
    sizes.reserve(pieces.size());
    for (const schemas::MemoryPiece& piece : pieces) sizes.push_back(piece.size_bytes);
    group_.sizes_bytes.clear();
    for (const unsigned rank : group_.members) group_.sizes_bytes.push_back(sizes[rank]);
    const auto make_room = [&] {
        slot.reshape(sizes[team_.rank()], Striping(group_).parity_bytes(member_of(group_, team_.rank())));
        slot.trim();
    };
    // If no size has changed since this slot was last filled, every rank has the room, and none can fail.
    if (sizes == fitted) {
        make_room();
    } else {
        team_.run_on_all(call, make_room);
    }

    encode(team_, group_, slot.share());
    slot.seal(header_for({pieces[0].stamp.attempt, pieces[0].stamp.sequence, ++tick_}, group_));
    team_.run_on_all(call, [] {});  // only now may the next save overwrite the other slot
    fitted_sizes_[next] = std::move(sizes);
    current_ = next;
}

}  // namespace ckpt::memory
