#include "cli/wrap/run_journal.h"

#include <fcntl.h>

#include <set>
#include <thread>

#include "cli/wrap/folder_scan.h"
#include "common/base/digest.h"
#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;
namespace fs = std::filesystem;

constexpr base::Duration touch_period = 250ms;
// A run that was killed with its program may have written for this long after the last touch.
constexpr std::chrono::nanoseconds slack = 1500ms;
constexpr std::size_t most_places_aside = 3;

std::int64_t modified_ns(const base::File& file) {
    struct stat status {};
    ::fstat(file.descriptor(), &status);
    return to_ns(status.st_mtim);
}

}  // namespace

RunJournal::RunJournal(const base::Path& folder, const std::string& job)
    : folder_(folder), path_(folder / ".ckpt-wrap" / ("run-" + base::digest_of(base::bytes_of(job)).hex())) {
    std::error_code error;
    fs::create_directories(path_.parent_path(), error);
    if (error) base::fail(base::Code::invalid, "cannot write in {}: {}", base::quote(folder.native()), error.message());
    file_ = base::File::open(path_, O_RDWR | O_CREAT);
    if (file_.size() == 0) return;
    earlier_from_ns_ = std::strtoll(base::read_file(path_).c_str(), nullptr, 10);
    earlier_to_ns_ = modified_ns(file_) + slack.count();
}

RunJournal::~RunJournal() {
    std::error_code ignored;
    if (fs::file_size(path_, ignored) == 0) fs::remove(path_, ignored);
    fs::remove(path_.parent_path(), ignored);  // if it is empty
}

bool RunJournal::is_leftover(const Stamp& stamp) const {
    return earlier_from_ns_ <= stamp.changed_ns && stamp.changed_ns <= earlier_to_ns_;
}

base::Path RunJournal::set_aside(const std::vector<std::string>& names) const {
    constexpr std::string_view prefix = "aside-";
    const auto place_of = [&](std::uint64_t number) {
        return path_.parent_path() / fmt::format("{}{}", prefix, number);
    };
    std::set<std::uint64_t> numbers;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_.parent_path())) {
        const std::string name = entry.path().filename();
        if (name.starts_with(prefix)) numbers.insert(std::strtoull(name.c_str() + prefix.size(), nullptr, 10));
    }
    base::Path place = place_of(numbers.empty() ? 1 : *numbers.rbegin() + 1);
    for (; numbers.size() >= most_places_aside; numbers.erase(numbers.begin()))
        base::remove_tree(place_of(*numbers.begin()));
    for (const std::string& name : names) {
        fs::create_directories((place / name).parent_path());
        fs::rename(folder_ / name, place / name);
    }
    return place;
}

// The file system's clock moves in steps, and files that were there before must not seem to be of this run.
void RunJournal::open_run() {
    const auto read_clock = [&] {
        ::futimens(file_.descriptor(), nullptr);
        return modified_ns(file_);
    };
    const std::int64_t before = read_clock();
    const base::Time deadline = base::now() + 2s;
    while (read_clock() == before && base::now() < deadline) std::this_thread::sleep_for(2ms);
    file_.write_at(0, base::bytes_of(fmt::format("{:20}\n", modified_ns(file_))));
    file_.sync();
    base::sync_folder(path_.parent_path());
}

void RunJournal::touch() {
    if (base::now() - touched_ < touch_period) return;
    touched_ = base::now();
    ::futimens(file_.descriptor(), nullptr);
}

}  // namespace ckpt::cli
