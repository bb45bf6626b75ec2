// One process's table of bsp_push_reg calls. It does no I/O.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <unordered_map>
#include <vector>

#include "common/base/bytes.h"
#include "schemas/bsp.h"

namespace ckpt::bsp {

// A registration's place in the order of calls, and so its name on every process.
using Slot = std::uint64_t;

// Misuse throws Code::invalid.
class Registrations {
public:
    using Changes = schemas::BspRegistrationChanges;

    explicit Registrations(unsigned pid) : pid_(pid) {}

    // Neither has an effect before commit().
    void push(void* address, std::uint64_t size_bytes);
    void pop(const void* address);

    // What the other processes must be told at the sync.
    const Changes& changes() const { return changes_; }
    // Takes every process's changes(), by pid, and checks that they agree.
    void commit(std::span<const Changes> all);

    // The registration that a local address names, once the range is known to fit its area on process `pid`.
    Slot find(const void* address, unsigned pid, std::uint64_t offset, std::uint64_t size_bytes) const;

    // The local memory that another process asks for. Throws Code::damaged, since that process has checked it.
    base::ByteSpan memory(Slot slot, std::uint64_t offset, std::uint64_t size_bytes) const;

private:
    struct Registration {
        void* address = nullptr;
        std::vector<schemas::BspArea> areas;  // by pid; empty until it takes effect
    };

    Slot newest_in_effect(const void* address) const;
    std::set<Slot> agree_on_pops(std::span<const Changes> all) const;

    unsigned pid_;
    std::map<Slot, Registration> registrations_;
    std::unordered_map<const void*, std::vector<Slot>> slots_by_address_;  // oldest first
    Slot first_pending_ = 0;
    Changes changes_;
    std::set<Slot> popped_;  // as in `changes_`, for lookup
};

}  // namespace ckpt::bsp
