#include "client/wrap/folder_guard.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::wrap {

using namespace std::chrono_literals;
using schemas::EntryKind;

namespace {

constexpr base::Duration retry_delay = 5s;

bool is_worth_a_warning(std::set<std::string>& warned, const std::string& subject) {
    constexpr std::size_t most_warnings = 20;
    return warned.size() < most_warnings && warned.insert(subject).second;
}

}  // namespace

FolderGuard::FolderGuard(base::EventLoop& loop, store::Writer& writer, const FolderScan& scan, RunJournal& journal,
                         const RestoredFolder& restored, Setup setup)
    : loop_(loop),
      scan_(scan),
      journal_(journal),
      setup_(setup),
      tracker_(setup_.settle, scan.selection().has_markers()),
      image_(scan),
      seen_(scan.look([](const Stamp&) { return true; })),
      saved_appended_(appended_files()),
      save_(writer) {
    tracker_.start(seen_, restored.names);
    Harvest stored;
    for (const auto& [name, seen] : seen_) {
        if (restored.names.contains(name) && seen.stamp.entry.kind != EntryKind::folder &&
            seen.role != FileRole::appended)
            stored.files.push_back({seen.stamp});
    }
    std::optional<FolderImage::Copies> copies = image_.copy(stored, [](std::uint64_t) {});
    if (!copies) base::fail(base::Code::conflict, "another program is writing in {}", scan.folder().native());
    image_.adopt(*std::move(copies));
    if (setup_.least_time_between_saves == store::never) next_save_at_ = base::now() + store::never;
}

void FolderGuard::on_start() {
    descendants_ = {};
    signalled_at_.reset();
    has_harvested_ = false;
}

void FolderGuard::look() {
    for (int looks = 0; looks < 2 && (looks == 0 || tracker_.has_fresh_marker()); ++looks) {
        seen_ = scan_.look([this](const Stamp& stamp) { return tracker_.is_news(stamp); });
        tracker_.observe(seen_, base::now());
    }
}

// A large folder is looked at less often, so that watching it takes a twentieth of a core at the most.
base::Duration FolderGuard::attend() {
    const base::Time started = base::now();
    base::Duration cost{};
    try {
        look();
        descendants_.look(base::now());
        warn_of_links();
        cost = base::now() - started;
        for (const auto& [name, complaint] : tracker_.complaints(base::now())) warn_once(name, complaint);
        advance();
    } catch (...) {
        const std::string reason = base::current_error().what();
        if (is_worth_a_warning(failures_, reason)) base::log_warning("the folder is not being stored: {}", reason);
        next_save_at_ = std::max(next_save_at_, base::now() + retry_delay);
    }
    return std::max(std::clamp<base::Duration>(setup_.settle / 10, 10ms, 100ms), 20 * cost);
}

void FolderGuard::advance() {
    if (save_.is_running()) return tracker_.skip_harvest(base::now());
    note_save_end();
    if (base::now() < next_save_at_) return tracker_.skip_harvest(base::now());
    if (!unconfirmed_ && (unconfirmed_ = copy(tracker_.harvest(base::now())))) {
        const std::optional<base::Time> written = unconfirmed_->harvest.last_write;
        const base::Time loss = descendants_.last_loss();
        confirm_at_ = !written                          ? base::Time()
                      : loss < *written - setup_.settle ? *written + setup_.settle
                                                        : std::max(loss, *written) + tracker_.patience();
    }
    // Copying has run the loop, so the program may have died meanwhile.
    if (unconfirmed_ && base::now() >= confirm_at_ && exited_at_ == base::Time())
        adopt(*std::exchange(unconfirmed_, std::nullopt));
    if (is_unsaved_) start_save();
}

std::optional<FolderImage::Copies> FolderGuard::copy(const std::optional<Harvest>& harvest) {
    if (!harvest) return std::nullopt;
    std::optional<FolderImage::Copies> copies = image_.copy(*harvest, [this](std::uint64_t) { loop_.poll(); });
    loop_.poll();
    return copies;
}

void FolderGuard::adopt(FolderImage::Copies copies) {
    tracker_.mark_taken(copies.harvest, base::now());
    image_.adopt(std::move(copies));
    is_unsaved_ = has_harvested_ = true;
}

// The look comes after the copies, so an appended file is at least as long as any restart file takes it to be.
void FolderGuard::start_save() {
    seen_ = scan_.look([](const Stamp&) { return false; });
    saved_appended_ = appended_files();
    save_.snapshot().items = image_.contents(seen_);
    next_save_at_ = base::now() + setup_.least_time_between_saves;
    is_unsaved_ = false;
    is_saving_ = true;
    save_.start({});
}

void FolderGuard::note_save_end() {
    if (!std::exchange(is_saving_, false)) return;
    save_.join();
    if (!save_.last_failure()) return;
    is_unsaved_ = true;
    next_save_at_ = base::now() + retry_delay;
}

void FolderGuard::await_save() {
    while (save_.is_running()) loop_.run_for(5ms);
    note_save_end();
}

// A save that lacks nodes is tried again, since they may be back in a moment. For a manager that is away, the save has
// already waited as long as it should.
void FolderGuard::save_what_is_left() {
    for (int tries_left = 3; is_unsaved_; --tries_left) {
        start_save();
        await_save();
        const std::optional<base::Error>& failure = save_.last_failure();
        if (!failure) return;
        if (tries_left == 1 || failure->code() != base::Code::unavailable) throw base::Error(*failure);
        loop_.run_for(retry_delay);
    }
}

void FolderGuard::on_signal() {
    signalled_at_ = base::now();
    if (base::capture([&] { look(); }).ok()) open_at_signal_ = tracker_.open_files();
}

void FolderGuard::on_exit() {
    exited_at_ = base::now();
    base::capture([&] { look(); });  // finish() reports a folder that cannot be read
}

bool FolderGuard::finish(End end) {
    const base::Time exited = std::exchange(exited_at_, {});
    std::set<std::string> unfinished = tracker_.open_files();
    // A launcher that is told to stop kills ranks which take too long, and may itself exit as if all were well.
    if (end == End::stopped_by_signal && (!signalled_at_ || descendants_.last_loss() >= *signalled_at_))
        end = End::crashed;
    if (end == End::stopped_by_signal) unfinished.merge(open_at_signal_);

    await_save();
    if (unconfirmed_ && (confirm_at_ <= exited || end == End::in_good_order)) adopt(*std::move(unconfirmed_));
    unconfirmed_.reset();
    final_save_failure_.reset();
    try {
        look();
        const base::Time death = descendants_.first_loss_since(exited - tracker_.patience(), exited);
        auto last = copy(end == End::crashed ? tracker_.harvest_before(death) : tracker_.harvest_all_but(unfinished));
        if (last) adopt(*std::move(last));
        if (end != End::crashed && unfinished.empty()) journal_.close_run();
        if (end != End::crashed && has_files() && appended_files() != saved_appended_) is_unsaved_ = true;
        save_what_is_left();
    } catch (const base::Error& error) {
        final_save_failure_ = error;
        base::log_warning("the folder's last state was not stored: {}", error.what());
    }
    return has_harvested_;
}

std::map<std::string, Stamp> FolderGuard::appended_files() const {
    std::map<std::string, Stamp> stamps;
    for (const auto& [name, seen] : seen_) {
        if (seen.role == FileRole::appended) stamps[name] = seen.stamp;
    }
    return stamps;
}

std::vector<std::string> FolderGuard::unstored_files() const {
    std::vector<std::string> names;
    for (const auto& [name, seen] : seen_) {
        if (seen.stamp.entry.kind != EntryKind::folder && !image_.has(name)) names.push_back(name);
    }
    return names;
}

base::Path FolderGuard::newest_file() const {
    const Stamp* newest = nullptr;
    const auto time_of = [](const Stamp& stamp) {
        return std::pair(stamp.entry.modified_seconds, stamp.entry.modified_nanoseconds);
    };
    for (const auto& [name, seen] : seen_) {
        if (seen.role != FileRole::restart || seen.stamp.entry.kind != EntryKind::file || tracker_.is_news(seen.stamp))
            continue;
        if (newest == nullptr || time_of(seen.stamp) >= time_of(*newest)) newest = &seen.stamp;
    }
    return newest != nullptr ? scan_.folder() / newest->entry.name : "";
}

void FolderGuard::warn_of_links() {
    for (const auto& [name, seen] : seen_) {
        if (seen.stamp.entry.kind != EntryKind::symlink || warned_.contains(name) || !tracker_.is_news(seen.stamp))
            continue;
        std::error_code dangling;
        const base::Path target = std::filesystem::canonical(scan_.folder() / name, dangling);
        if (std::filesystem::is_directory(target, dangling) &&
            std::filesystem::relative(target, scan_.folder(), dangling).native().starts_with("..")) {
            warn_once(name, fmt::format("{} is stored as a link, without what is in {}", base::quote(name),
                                        base::quote(target.native())));
        }
    }
}

void FolderGuard::warn_once(const std::string& subject, const std::string& warning) {
    if (is_worth_a_warning(warned_, subject)) base::log_warning("{}", warning);
}

}  // namespace ckpt::wrap
