#include "libckpt/context/background_save.h"

#include <algorithm>
#include <ctime>

#include "common/base/os/thread.h"
#include "libckpt/files/file_limit.h"
#include "libckpt/files/restore_files.h"

namespace ckpt::context {
namespace {

base::Duration thread_cpu_time() {
    timespec time{};
    ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

void BackgroundSave::start(const Options& options) {
    ++last_begun_.sequence;
    running_ = true;
    try {
        thread_ = base::start_thread([this, options] { run(options); });
    } catch (...) {
        run({options.snapshot_time, true, options.team_bytes});  // at a limit on threads, the program has to wait
    }
}

void BackgroundSave::run(const Options& options) {
    const base::Time started = base::now();
    const base::Duration cpu_before = thread_cpu_time();
    const auto add_snapshot = [this](store::PartWriter& part) {
        // `ckpt wrap` gathers its files over many looks at the folder, so this is where their number is known.
        files::check_file_count(std::ranges::count_if(snapshot_.items, files::is_path, &store::Content::entry));
        for (const store::Content& item : snapshot_.items) part.add(item.entry, item.source);
    };
    try {
        const store::Committed committed = writer_.save(add_snapshot, options.team_bytes);
        correct_outcome(committed.version);
        const base::Duration elapsed = base::now() - started;
        const base::Duration taken = options.blocks_program ? elapsed : thread_cpu_time() - cpu_before;
        best_interval_ =
            context::best_interval({options.snapshot_time + taken, elapsed, committed.seconds_between_failures});
    } catch (...) {
        last_failure_ = base::current_error();
        writer_.warn(fmt::format("a checkpoint was not saved: {}", last_failure_->what()));
    }
    snapshot_.items.clear();  // copies of files take up room on disk
    running_ = false;
}

void BackgroundSave::join() {
    if (thread_.joinable()) thread_.join();
}

void BackgroundSave::correct_outcome(const base::Result<std::uint64_t>& version) {
    if (version.ok()) {
        committed_version_ = version.value();
        last_failure_.reset();
    } else {
        last_failure_ = version.error();
    }
}

}  // namespace ckpt::context
