#include "monitor/event_writer.h"

#include <algorithm>
#include <utility>

#include "common/base/log.h"
#include "common/base/text.h"
#include "monitor/events.h"

namespace ckpt::monitor {
namespace {

std::unique_ptr<EventLog> open_or_set_aside(const base::Path& file) {
    try {
        return std::make_unique<EventLog>(file);
    } catch (...) {
        const base::Error error = base::current_error();
        if (error.code() == base::Code::invalid) throw;  // The file is sound, but of a newer release.
        base::log_warning("{}; it is set aside as {}.damaged, and the events start afresh", error.what(),
                          file.filename().native());
    }
    for (const char* suffix : {"", "-wal", "-shm"}) {
        std::error_code absent;
        std::filesystem::rename(file.native() + suffix, file.native() + ".damaged" + suffix, absent);
    }
    return std::make_unique<EventLog>(file);
}

}  // namespace

constexpr std::size_t most_queued = 10'000;

EventWriter::EventWriter(const base::Path& file) : log_(open_or_set_aside(file)) {}

EventWriter::~EventWriter() {
    thread_.reset();
    write_queue();
}

void EventWriter::record(schemas::Event event) {
    constexpr std::size_t most_text_bytes = 2000;
    ++counts_[event.kind];
    event.unix_ms = base::unix_ms();
    if (event.text.size() > most_text_bytes) event.text = event.text.substr(0, most_text_bytes);
    const std::lock_guard lock(mutex_);
    if (queue_.size() >= most_queued) {
        ++dropped_;
        return;
    }
    queue_.push_back(std::move(event));
    if (!std::exchange(is_write_due_, true)) thread_->post([this] { write_queue(); });
}

void EventWriter::read(std::function<void(EventLog&)> work) {
    thread_->post([this, work = std::move(work)] {
        write_queue();
        work(*log_);
    });
}

void EventWriter::write_queue() {
    std::unique_lock lock(mutex_);
    std::vector<schemas::Event> events = std::exchange(queue_, {});
    const std::uint64_t dropped = std::exchange(dropped_, 0);
    is_write_due_ = false;
    lock.unlock();

    if (events.empty() && dropped == 0) return;
    if (dropped > 0) {
        events.push_back({.unix_ms = base::unix_ms(),
                          .kind = std::string(kinds::manager_overrun.name),
                          .severity = kinds::manager_overrun.severity,
                          .text = base::counted(dropped, "event") + " could not be written to this log"});
    }
    try {
        log_->append(events);
        is_failing_ = false;
    } catch (...) {
        if (!std::exchange(is_failing_, true))
            base::log_warning("cannot write the event log: {}", base::current_error().what());
        // They wait for the next write. A full disk is just what its events are needed for afterwards.
        if (dropped > 0) events.pop_back();
        lock.lock();
        queue_.insert(queue_.begin(), events.begin(), events.end());
        dropped_ += dropped + std::max(queue_.size(), most_queued) - most_queued;
        queue_.resize(std::min(queue_.size(), most_queued));
    }
}

}  // namespace ckpt::monitor
