// The memory that a program has asked to protect.
#pragma once

#include <ckpt/ckpt.h>

#include <map>
#include <string>
#include <vector>

#include "schemas/stored.h"

namespace ckpt::context {

struct Region {
    base::ByteSpan bytes{};
    ckpt_type type = CKPT_BYTES;
};

// A copy of every region, with the entries that will describe them.
struct Snapshot {
    struct Item {
        schemas::Entry entry;
        base::ByteView bytes;
    };
    std::vector<Item> items;
    base::Buffer memory;  // kept from one save to the next
};

class Regions {
public:
    void protect(const std::string& name, void* data, std::size_t count, ckpt_type type);
    void unprotect(const std::string& name);
    const Region& at(const std::string& name) const { return regions_.at(name); }

    // `runtime_state` is the BSP runtime's, and may be empty.
    void copy_into(Snapshot& snapshot, const std::string& runtime_state) const;

    // The stored entry for each region. Throws Code::mismatch, saying which name, type or length differs. Unless
    // `partial`, a stored region that is not protected is a mismatch too, since the next save would drop it.
    std::vector<const schemas::Entry*> match(const schemas::Manifest& manifest, bool partial) const;

private:
    std::map<std::string, Region> regions_;
};

// Throws Code::not_found.
std::size_t stored_count(const schemas::Manifest& manifest, const std::string& name);

}  // namespace ckpt::context
