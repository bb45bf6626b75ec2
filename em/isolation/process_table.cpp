#include "em/isolation/process_table.h"

#include <unistd.h>

#include <cctype>
#include <iterator>
#include <sstream>
#include <vector>

#include "common/base/os/file.h"
#include "common/base/result.h"

namespace ckpt::em {

ProcessTable::ProcessTable() {
    // Counted from the field after the command's name, in proc(5).
    constexpr std::size_t parent_field = 1;
    constexpr std::size_t group_field = 2;
    constexpr std::size_t resident_pages_field = 21;
    const auto page_bytes = static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE));

    for (const auto& process : std::filesystem::directory_iterator("/proc")) {
        if (std::isdigit(process.path().filename().native()[0]) == 0) continue;
        const auto stat = base::capture([&] { return base::read_file(process.path() / "stat"); });
        if (!stat.ok()) continue;  // it has just ended
        std::istringstream line(stat.value().substr(stat.value().rfind(')') + 1));
        const std::vector<std::string> fields(std::istream_iterator<std::string>(line), {});
        if (fields.size() <= resident_pages_field) continue;
        const pid_t pid = std::stoi(process.path().filename());
        followers_.emplace(std::stoi(fields[parent_field]), pid);
        followers_.emplace(std::stoi(fields[group_field]), pid);
        resident_bytes_[pid] = std::stoull(fields[resident_pages_field]) * page_bytes;
    }
}

std::set<pid_t> ProcessTable::family_of(pid_t head) const {
    std::set<pid_t> family;
    if (head <= 0) return family;
    for (std::vector<pid_t> next = {head}; !next.empty();) {
        const auto [first, last] = followers_.equal_range(next.back());
        next.pop_back();
        for (auto follower = first; follower != last; ++follower) {
            if (follower->second != head && family.insert(follower->second).second) next.push_back(follower->second);
        }
    }
    return family;
}

std::uint64_t ProcessTable::resident_bytes_of(pid_t head) const {
    std::uint64_t bytes = 0;
    for (const pid_t member : family_of(head)) bytes += resident_bytes_.at(member);
    return bytes;
}

}  // namespace ckpt::em
