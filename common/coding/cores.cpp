#include "common/coding/cores.h"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <fstream>
#include <limits>

#include "common/base/error.h"
#include "common/base/os/file.h"
#include "common/base/text.h"

namespace ckpt::coding {
namespace {

// Few machines have the memory bandwidth to feed more.
constexpr unsigned default_threads = 8;
constexpr unsigned max_threads = 256;
constexpr std::int64_t no_quota = std::numeric_limits<std::int64_t>::max();

unsigned cores_in_mask() {
    std::array<cpu_set_t, 8> mask{};  // one alone is too short for the largest machines
    if (::sched_getaffinity(0, sizeof mask, mask.data()) != 0) return 1;
    return CPU_COUNT_S(sizeof mask, mask.data());
}

// A quota of "max" or -1, like a file that is not there, sets no limit.
std::int64_t quota_cores(const std::string& folder, bool is_version_2) {
    std::int64_t quota = 0;
    std::int64_t period = 0;
    if (is_version_2) {
        std::ifstream(folder + "/cpu.max") >> quota >> period;
    } else {
        std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
        std::ifstream(folder + "/cpu.cfs_period_us") >> period;
    }
    return quota > 0 && period > 0 ? quota / period : no_quota;
}

// Takes a line of /proc/self/cgroup, "ID:CONTROLLERS:PATH", and returns the tightest quota of that group and those
// above it.
std::int64_t least_quota_cores(const std::string& line, const std::string& root) {
    const std::size_t controllers_at = line.find(':') + 1;
    const std::size_t path_at = line.find(":/", controllers_at);
    if (path_at == std::string::npos) return no_quota;
    const std::string controllers = line.substr(controllers_at, path_at - controllers_at);
    const bool is_version_2 = controllers.empty();
    if (!is_version_2 && ("," + controllers + ",").find(",cpu,") == std::string::npos) return no_quota;

    const std::string mount = root + (is_version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    std::int64_t least = quota_cores(mount, is_version_2);
    for (std::string path = line.substr(path_at + 1); path.size() > 1; path.resize(path.rfind('/'))) {
        least = std::min(least, quota_cores(mount + path, is_version_2));
    }
    return least;
}

// From "0.52 0.58 0.59 3/247 24636", where 3 threads run or wait for a core. 0 if it cannot be read.
int running_threads(const base::File& loadavg) {
    std::array<char, 128> text{};
    int running = 0;
    if (::pread(loadavg.descriptor(), text.data(), text.size() - 1, 0) <= 0) return 0;
    return std::sscanf(text.data(), "%*s %*s %*s %9d/", &running) == 1 ? running : 0;
}

}  // namespace

unsigned parse_most_threads(std::string_view text) {
    const std::string_view digits = base::trim(text);
    if (digits.empty()) return default_threads;
    unsigned threads = 0;
    const auto parsed = std::from_chars(digits.begin(), digits.end(), threads);
    if (parsed.ptr != digits.end() || threads < 1 || threads > max_threads) {
        base::fail(base::Code::invalid, "CKPT_THREADS is {}: use a whole number from 1 to {}, or unset it",
                   base::quote(text), max_threads);
    }
    return threads;
}

unsigned most_threads() {
    static const unsigned threads = parse_most_threads(base::environment_value("CKPT_THREADS"));
    return threads;
}

unsigned usable_cores(const std::string& root) {
    std::int64_t cores = cores_in_mask();
    std::ifstream groups(root + "/proc/self/cgroup");
    for (std::string line; std::getline(groups, line);) cores = std::min(cores, least_quota_cores(line, root));
    return std::max<std::int64_t>(cores, 1);
}

SpareCores watch_spare_cores(unsigned cores, const std::string& root) {
    const std::string path = root + "/proc/loadavg";
    const auto loadavg = std::make_shared<const base::File>(::open(path.c_str(), O_RDONLY | O_CLOEXEC), path);
    return [cores, loadavg] {
        // This thread is running, so a count of 0 comes from a sandbox that hides the truth. Assume that no core is
        // spare.
        const int running = running_threads(*loadavg);
        return running > 0 ? static_cast<int>(cores) - running : 0;
    };
}

}  // namespace ckpt::coding
