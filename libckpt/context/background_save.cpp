#include "libckpt/context/background_save.h"

#include <algorithm>
#include <ctime>

#include "common/base/log.h"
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

void BackgroundSave::start(store::SaveRequest request, base::Duration blocked, bool blocks_program) {
    // The ranks meet the same nodes, so one of them speaks for all.
    if (request.rank == 0) request.warn = [this](const std::string& warning) { warn_once(warning); };
    last_warnings_ = std::exchange(warnings_, {});
    running_ = true;
    try {
        thread_ = base::start_thread([=, this] { run(request, blocked, blocks_program); });
    } catch (...) {
        run(request, blocked, true);
    }
}

schemas::FinishPart::Reply BackgroundSave::write(const store::SaveRequest& request) {
    // `ckpt wrap` gathers its files over many looks at the folder, so this is where their number is known.
    files::check_file_count(std::ranges::count_if(snapshot_.items, files::is_path, &store::Content::entry));
    if (!baseline_)
        baseline_ = incremental_ ? store::Baseline::fetch(session_, request.key.job, request.rank) : store::Baseline();
    store::PartWriter writer(session_, request, buffers_, *std::exchange(baseline_, std::nullopt));
    for (const store::Content& item : snapshot_.items) writer.add(item.entry, item.source);
    const schemas::FinishPart::Reply reply = writer.commit();
    if (incremental_) baseline_ = writer.next_baseline();
    return reply;
}

void BackgroundSave::run(const store::SaveRequest& request, base::Duration blocked, bool blocks_program) {
    const base::Time started = base::now();
    const base::Duration cpu_before = thread_cpu_time();
    try {
        const schemas::FinishPart::Reply reply = write(request);
        committed_version_ = reply.version;
        last_failure_.reset();
        const base::Duration elapsed = base::now() - started;
        best_interval_ = context::best_interval({blocked + (blocks_program ? elapsed : thread_cpu_time() - cpu_before),
                                                 elapsed, reply.seconds_between_failures});
    } catch (...) {
        last_failure_ = base::current_error();
        session_.lease().give_up_save(request.key.sequence, last_failure_->what());
        request.warn(fmt::format("a checkpoint was not saved: {}", last_failure_->what()));
    }
    snapshot_.items.clear();  // copies of files take up room on disk
    running_ = false;
}

void BackgroundSave::join() {
    if (thread_.joinable()) thread_.join();
}

void BackgroundSave::warn_once(const std::string& warning) {
    if (warnings_.insert(warning).second && !last_warnings_.contains(warning)) base::log_warning("{}", warning);
}

}  // namespace ckpt::context
