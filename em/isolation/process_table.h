// This machine's processes, as /proc shows them at one moment.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <map>
#include <set>

namespace ckpt::em {

class ProcessTable {
public:
    ProcessTable();

    // The descendants of `head`, and the rest of the process group that it leads.
    std::set<pid_t> family_of(pid_t head) const;
    // Of that family. A limit on address space would be simpler, but would count what programs reserve and never touch.
    std::uint64_t resident_bytes_of(pid_t head) const;

private:
    std::multimap<pid_t, pid_t> followers_;  // by parent, and by group
    std::map<pid_t, std::uint64_t> resident_bytes_;
};

}  // namespace ckpt::em
