// The CDRM's news for the layers above it. An event is published only once the change that it tells of is durable.
#pragma once

#include <cstdint>
#include <string>
#include <variant>

namespace ckpt::cdrm {

// In all of these, `job` may be the name of any stored object.
struct SaveCommitted {
    std::string job;
    std::uint64_t version = 0;
    std::uint64_t size_bytes = 0;
};

struct SaveFailed {
    std::string job;
    std::string reason;
};

struct CheckpointsRemoved {
    std::string job;
};

// A node turns out to lack a fragment that the catalog had placed there.
struct FragmentLost {
    std::string job;
    std::string node;
    bool is_damaged = false;  // the node still has the file, and has set it aside
};

struct RepairEnded {
    std::string job;
    std::size_t fragments = 0;
    std::string from_node;
    std::string to_node;
    std::string failure;  // empty if it succeeded
};

struct MemberChanged {
    enum class Change { invited, joined, revoked };

    Change change;
    std::string member;
    std::string text;  // who did what, in words
};

using Event = std::variant<SaveCommitted, SaveFailed, CheckpointsRemoved, FragmentLost, RepairEnded, MemberChanged>;

}  // namespace ckpt::cdrm
