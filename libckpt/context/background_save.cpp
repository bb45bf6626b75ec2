#include "libckpt/context/background_save.h"

#include "common/base/log.h"
#include "common/base/thread.h"

namespace ckpt::context {

void BackgroundSave::start(store::SaveRequest request) {
    // The ranks meet the same nodes, so one of them speaks for all.
    if (request.rank == 0) request.warn = [this](const std::string& warning) { warn_once(warning); };
    last_warnings_ = std::exchange(warnings_, {});
    running_ = true;
    try {
        thread_ = base::start_thread([this, request] { run(request); });
    } catch (...) {
        run(request);
    }
}

void BackgroundSave::run(const store::SaveRequest& request) {
    try {
        store::PartWriter writer(session_, request, buffers_);
        for (const Snapshot::Item& item : snapshot_.items) writer.add(item.entry, store::source_of(item.bytes));
        committed_version_ = writer.commit();
        last_failure_.reset();
    } catch (...) {
        last_failure_ = base::current_error();
        session_.lease().give_up_save(request.key.sequence, last_failure_->what());
        request.warn(fmt::format("a checkpoint was not saved: {}", last_failure_->what()));
    }
    running_ = false;
}

void BackgroundSave::join() {
    if (thread_.joinable()) thread_.join();
}

void BackgroundSave::warn_once(const std::string& warning) {
    if (warnings_.insert(warning).second && !last_warnings_.contains(warning)) base::log_warning("{}", warning);
}

}  // namespace ckpt::context
