#include "adr/owner/pause.h"

#include <sys/timerfd.h>
#include <unistd.h>

#include <cerrno>

#include "common/base/log.h"
#include "common/base/os/system_files.h"
#include "schemas/owner.h"
#include "schemas/stored.h"

namespace ckpt::adr::owner {
namespace {

// Unlike the loop's clock, this one runs on while the machine sleeps.
std::int64_t boot_ms() {
    timespec time{};
    ::clock_gettime(CLOCK_BOOTTIME, &time);
    return std::int64_t{time.tv_sec} * 1000 + time.tv_nsec / 1'000'000;
}

}  // namespace

Pause::Pause(base::EventLoop& loop, base::Path file, base::Path proc, base::Task on_end)
    : loop_(loop), file_(std::move(file)), proc_(std::move(proc)), on_end_(std::move(on_end)) {
    try {
        if (::access(file_.c_str(), F_OK) == 0) load();
    } catch (const base::Error& error) {
        base::log_warning("{}: {}; staying paused until `ckpt resume`", file_.native(), error.what());
        active_ = true;
    }
}

void Pause::load() {
    const auto record = schemas::decode<schemas::PauseRecord>(base::bytes_of(base::read_file(file_)));
    if (record.format > schemas::format_version) base::fail(base::Code::invalid, "a newer release wrote it");
    if (record.end_unix_ms == 0) return set(true, std::nullopt);
    const bool same_boot = !record.machine_boot.empty() && record.machine_boot == machine_boot();
    const std::int64_t end_ms = same_boot ? record.end_boot_ms : boot_ms() + (record.end_unix_ms - base::unix_ms());
    if (end_ms > boot_ms()) set(true, end_ms);
}

void Pause::begin(std::optional<base::Duration> length) {
    schemas::PauseRecord record{.format = schemas::format_version, .machine_boot = machine_boot()};
    if (length) {
        record.end_boot_ms = boot_ms() + base::to_ms(*length);
        record.end_unix_ms = base::unix_ms() + base::to_ms(*length);
    }
    set(true, length ? std::optional(record.end_boot_ms) : std::nullopt);
    base::replace_file(file_, encode(record));
}

void Pause::end() {
    set(false, std::nullopt);
    if (::unlink(file_.c_str()) == 0) return base::sync_folder(file_.parent_path());
    if (errno != ENOENT) base::fail_errno("delete", file_.native());
}

void Pause::set(bool active, std::optional<std::int64_t> end_boot_ms) {
    active_ = active;
    on_timer_.reset();
    timer_.close();
    if (!end_boot_ms) return;

    timer_ = base::File(::timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC), "a timer");
    itimerspec when{};
    when.it_value.tv_sec = *end_boot_ms / 1000;
    when.it_value.tv_nsec = *end_boot_ms % 1000 * 1'000'000;
    if (::timerfd_settime(timer_.descriptor(), TFD_TIMER_ABSTIME, &when, nullptr) != 0) base::fail_errno("set a timer");
    on_timer_ = loop_.when_readable(timer_.descriptor(), [this] {
        set(false, std::nullopt);
        ::unlink(file_.c_str());  // a record that stays behind has run out, and does no harm
        on_end_();
    });
}

std::string Pause::machine_boot() const {
    return base::read_attribute(proc_ / "sys/kernel/random/boot_id");
}

}  // namespace ckpt::adr::owner
