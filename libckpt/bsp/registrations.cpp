#include "libckpt/bsp/registrations.h"

#include <algorithm>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::bsp {
namespace {

using base::Code;

bool fits(std::uint64_t offset, std::uint64_t size_bytes, const schemas::BspArea& area) {
    return offset <= area.size_bytes && size_bytes <= area.size_bytes - offset;
}

std::uint64_t count_pops(const Registrations::Changes& changes) {
    return changes.popped.size() + changes.null_pops;
}

void require_same_count(const char* call, std::uint64_t on_first, std::uint64_t on_other, unsigned other) {
    if (on_first == on_other) return;
    base::fail(Code::invalid, "{} was called {} on process 0 but {} on process {}", call,
               base::counted(on_first, "time"), base::counted(on_other, "time"), other);
}

}  // namespace

void Registrations::push(void* address, std::uint64_t size_bytes) {
    const Slot slot = first_pending_ + changes_.pushed.size();
    registrations_[slot].address = address;
    slots_by_address_[address].push_back(slot);
    changes_.pushed.push_back({.size_bytes = address != nullptr ? size_bytes : 0, .is_null = address == nullptr});
}

void Registrations::pop(const void* address) {
    if (const auto found = slots_by_address_.find(address); found != slots_by_address_.end()) {
        const std::vector<Slot>& slots = found->second;
        if (address == nullptr) {
            if (++changes_.null_pops <= slots.size()) return;
        } else {
            for (auto slot = slots.rbegin(); slot != slots.rend(); ++slot) {
                if (popped_.insert(*slot).second) return changes_.popped.push_back(*slot);
            }
        }
    }
    base::fail(Code::invalid, "the address {} is not registered", address);
}

void Registrations::commit(std::span<const Changes> all) {
    for (unsigned pid = 1; pid < all.size(); ++pid) {
        require_same_count("bsp_push_reg", all[0].pushed.size(), all[pid].pushed.size(), pid);
        require_same_count("bsp_pop_reg", count_pops(all[0]), count_pops(all[pid]), pid);
    }
    for (std::size_t index = 0; index < changes_.pushed.size(); ++index) {
        Registration& registration = registrations_.at(first_pending_++);
        for (const Changes& changes : all) registration.areas.push_back(changes.pushed[index]);
    }
    for (const Slot slot : agree_on_pops(all)) {
        const auto slots = slots_by_address_.find(registrations_.at(slot).address);
        std::erase(slots->second, slot);
        if (slots->second.empty()) slots_by_address_.erase(slots);
        registrations_.erase(slot);
    }
    changes_ = {};
    popped_.clear();
}

// Every process works from the same facts, so all reach the same answer.
std::set<Slot> Registrations::agree_on_pops(std::span<const Changes> all) const {
    std::map<Slot, std::set<unsigned>> poppers;
    for (unsigned pid = 0; pid < all.size(); ++pid) {
        for (const Slot slot : all[pid].popped) poppers[slot].insert(pid);
    }
    std::set<Slot> agreed;
    for (const auto& [slot, pids] : poppers) {
        const std::vector<schemas::BspArea>& areas = registrations_.at(slot).areas;
        for (unsigned pid = 0; pid < all.size(); ++pid) {
            if (pids.contains(pid) || areas[pid].is_null) continue;
            base::fail(Code::invalid, "bsp_pop_reg removed different registrations on process {} and process {}",
                       *pids.begin(), pid);
        }
        agreed.insert(slot);
    }
    // A registration that no process could name by its address must be NULL on all of them.
    const std::uint64_t pops = count_pops(changes_);
    for (auto entry = registrations_.rbegin(); entry != registrations_.rend() && agreed.size() < pops; ++entry) {
        if (std::ranges::all_of(entry->second.areas, &schemas::BspArea::is_null)) agreed.insert(entry->first);
    }
    if (agreed.size() != pops) {
        base::fail(Code::invalid, "bsp_pop_reg of NULL does not match what the other processes popped");
    }
    return agreed;
}

Slot Registrations::newest_in_effect(const void* address) const {
    const auto found = slots_by_address_.find(address);
    if (found == slots_by_address_.end()) base::fail(Code::invalid, "the address {} is not registered", address);
    const std::vector<Slot>& slots = found->second;
    const auto in_effect = std::ranges::lower_bound(slots, first_pending_) - slots.begin();
    if (in_effect == 0) {
        base::fail(Code::invalid, "the address {} is not registered until the next bsp_sync", address);
    }
    // Unrelated empty arrays all have this address, and a guess could write into the wrong one.
    if (address == nullptr && in_effect > 1) {
        base::fail(Code::invalid, "NULL stands for {} registrations; register a distinct address with size 0 instead",
                   in_effect);
    }
    return slots[in_effect - 1];
}

Slot Registrations::find(const void* address, unsigned pid, std::uint64_t offset, std::uint64_t size_bytes) const {
    const Slot slot = newest_in_effect(address);
    const schemas::BspArea& area = registrations_.at(slot).areas[pid];
    if (area.is_null) base::fail(Code::invalid, "process {} registered NULL here, and so offers no memory", pid);
    if (!fits(offset, size_bytes, area)) {
        base::fail(Code::invalid, "{} at offset {} would overrun the {} that process {} registered",
                   base::counted(size_bytes, "byte"), offset, base::counted(area.size_bytes, "byte"), pid);
    }
    return slot;
}

base::ByteSpan Registrations::memory(Slot slot, std::uint64_t offset, std::uint64_t size_bytes) const {
    const auto found = registrations_.find(slot);
    if (found == registrations_.end() || slot >= first_pending_ ||
        !fits(offset, size_bytes, found->second.areas[pid_])) {
        base::fail(Code::damaged, "another process asks for memory that is not registered");
    }
    return {static_cast<std::byte*>(found->second.address) + offset, size_bytes};
}

}  // namespace ckpt::bsp
