#include "em/memory_use.h"

#include <unistd.h>

#include <cctype>
#include <iterator>
#include <sstream>
#include <vector>

#include "common/base/file.h"
#include "common/base/result.h"

namespace ckpt::em {

std::map<pid_t, std::uint64_t> resident_bytes_by_group() {
    // Counted from the field after the command's name, in proc(5).
    constexpr std::size_t group_field = 2;
    constexpr std::size_t resident_pages_field = 21;
    const auto page_bytes = static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE));

    std::map<pid_t, std::uint64_t> bytes;
    for (const auto& process : std::filesystem::directory_iterator("/proc")) {
        if (std::isdigit(process.path().filename().native()[0]) == 0) continue;
        const auto stat = base::capture([&] { return base::read_file(process.path() / "stat"); });
        if (!stat.ok()) continue;  // it has just ended
        std::istringstream line(stat.value().substr(stat.value().rfind(')') + 1));
        const std::vector<std::string> fields(std::istream_iterator<std::string>(line), {});
        if (fields.size() <= resident_pages_field) continue;
        bytes[std::stoi(fields[group_field])] += std::stoull(fields[resident_pages_field]) * page_bytes;
    }
    return bytes;
}

}  // namespace ckpt::em
