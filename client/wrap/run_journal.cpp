#include "client/wrap/run_journal.h"

#include <fcntl.h>

#include <set>
#include <sstream>
#include <thread>

#include "client/wrap/folder_scan.h"
#include "common/base/digest.h"
#include "common/base/result.h"
#include "common/base/text.h"

namespace ckpt::wrap {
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
    std::istringstream note(base::read_file(path_));
    (note >> earlier_from_ns_ >> earlier_to_ns_).ignore();
    for (std::string name; std::getline(note, name, '\0');) earlier_given_.insert(name);
    if (earlier_to_ns_ == 0) earlier_to_ns_ = modified_ns(file_) + slack.count();
}

RunJournal::~RunJournal() {
    std::error_code ignored;
    if (fs::file_size(path_, ignored) == 0) fs::remove(path_, ignored);
    fs::remove(path_.parent_path(), ignored);  // if it is empty
}

bool RunJournal::is_leftover(const Stamp& stamp) const {
    return earlier_from_ns_ <= stamp.changed_ns && stamp.changed_ns <= earlier_to_ns_;
}

base::Path RunJournal::set_aside(const std::vector<std::string>& names, bool disposable) const {
    const std::string_view prefix = disposable ? "crashed-" : "aside-";
    const auto place_of = [&](std::uint64_t number) {
        return path_.parent_path() / fmt::format("{}{}", prefix, number);
    };
    std::set<std::uint64_t> numbers;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_.parent_path())) {
        const std::string name = entry.path().filename();
        if (name.starts_with(prefix)) numbers.insert(std::strtoull(name.c_str() + prefix.size(), nullptr, 10));
    }
    base::Path place = place_of(numbers.empty() ? 1 : *numbers.rbegin() + 1);
    for (; disposable && numbers.size() >= most_places_aside; numbers.erase(numbers.begin()))
        base::remove_tree(place_of(*numbers.begin()));
    for (const std::string& name : names) {
        fs::create_directories((place / name).parent_path());
        const base::Path parent = (folder_ / name).parent_path();
        const fs::perms mode = fs::status(parent).permissions();
        std::error_code not_ours;
        fs::permissions(parent, mode | fs::perms::owner_write, not_ours);
        if (::rename((folder_ / name).c_str(), (place / name).c_str()) != 0)
            base::fail_errno("move aside", (folder_ / name).native());
        fs::permissions(parent, mode, not_ours);
    }
    return place;
}

// The file system's clock moves in steps. Whatever was written before this call has an earlier time than it returns.
std::int64_t RunJournal::next_clock_step() const {
    const auto read_clock = [&] {
        ::futimens(file_.descriptor(), nullptr);
        return modified_ns(file_);
    };
    const std::int64_t before = read_clock();
    const base::Time deadline = base::now() + 2s;
    while (read_clock() == before && base::now() < deadline) std::this_thread::sleep_for(2ms);
    return modified_ns(file_);
}

// The note is the run's start and its end, or 0 for as long as the note's own time stands for that. The given
// names follow.
void RunJournal::open_run(const std::vector<std::string>& given) {
    std::string note = fmt::format("{:20}{:20}\n", next_clock_step(), 0);
    for (const std::string& name : given) note += name + '\0';
    file_.write_at(0, base::bytes_of(note));
    file_.resize(note.size());
    file_.sync();
    base::sync_folder(path_.parent_path());
}

void RunJournal::end_run() const {
    base::capture([&] { file_.write_at(20, base::bytes_of(fmt::format("{:20}", next_clock_step() - 1))); });
}

void RunJournal::touch() {
    if (base::now() - touched_ < touch_period) return;
    touched_ = base::now();
    ::futimens(file_.descriptor(), nullptr);
}

}  // namespace ckpt::wrap
