#include "client/wrap/write_tracker.h"

#include <algorithm>

#include "common/base/text.h"

namespace ckpt::wrap {
namespace {

bool is_tracked(const Sighting& seen) {
    return seen.stamp.entry.kind != schemas::EntryKind::folder && seen.role != FileRole::appended;
}

bool has_grown(const Stamp& before, const Stamp& after) {
    return before.inode == after.inode && before.entry.size_bytes < after.entry.size_bytes;
}

}  // namespace

void WriteTracker::start(const Sightings& seen, const std::set<std::string>& stored) {
    for (const auto& [name, sighting] : seen) {
        if (!is_tracked(sighting)) continue;
        File& file = files_[name];
        file = {.stamp = sighting.stamp, .is_marker = sighting.role == FileRole::marker, .is_open = sighting.is_open};
        if (stored.contains(name)) file.taken = file.stamp;
    }
}

void WriteTracker::update(File& file, const Sighting* seen, base::Time now) const {
    const std::optional<Stamp> stamp = seen != nullptr ? std::optional(seen->stamp) : std::nullopt;
    const bool is_open = seen != nullptr && seen->is_open;
    if (stamp == file.stamp && is_open == file.is_open) return;

    if (!file.is_ours || !is_busy(file, now)) file.busy_since = now;
    if (!file.is_ours || !file.is_pending()) file.waiting_since = now;
    if (!stamp || (file.stamp && stamp->entry.size_bytes < file.stamp->entry.size_bytes)) file.last_closed.reset();
    // A file that is only ever added to, in however many goes, may be one long write.
    if (stamp && !is_open && stamp != file.last_closed) {
        if (!file.last_closed || !has_grown(*file.last_closed, *stamp)) ++file.rewrites;
        file.last_closed = stamp;
    }
    if (seen != nullptr) file.is_marker = seen->role == FileRole::marker;
    file.stamp = stamp;
    file.is_open = is_open;
    file.is_ours = true;
    file.changed = now;
}

void WriteTracker::note_deletion(const File& file) {
    if (!file.is_pending() || file.is_open) return;
    const std::int64_t changed_ns = file.stamp->changed_ns;
    is_set_short_ = is_set_short_ || (previous_marker_ns_ < changed_ns && changed_ns <= marker_ns_);
    ++missed_;
}

void WriteTracker::observe(const Sightings& seen, base::Time now) {
    last_look_ = now;
    for (const auto& [name, sighting] : seen) {
        if (is_tracked(sighting)) update(files_[name], &sighting, now);
    }
    for (auto& [name, file] : files_) {
        const auto sighting = seen.find(name);
        if (sighting != seen.end() && is_tracked(sighting->second)) continue;
        if (file.stamp) note_deletion(file);
        update(file, nullptr, now);
    }
    if (const File* marker = new_marker(); marker != nullptr && marker->stamp->changed_ns > marker_ns_) {
        previous_marker_ns_ = std::exchange(marker_ns_, marker->stamp->changed_ns);
        is_set_short_ = false;
    }
    std::erase_if(files_, [](const auto& file) { return !file.second.stamp && !file.second.taken; });
}

bool WriteTracker::is_news(const Stamp& stamp) const {
    const auto file = files_.find(stamp.entry.name);
    return file == files_.end() || file->second.taken != stamp;
}

bool WriteTracker::has_fresh_marker() const {
    const File* marker = new_marker();
    return marker != nullptr && marker->changed == last_look_;
}

bool WriteTracker::is_settling(base::Time now) const {
    return !has_markers_ && std::ranges::any_of(files_, [&](const auto& file) {
        return file.second.is_pending() && !file.second.is_open && is_busy(file.second, now);
    });
}

std::set<std::string> WriteTracker::open_files() const {
    std::set<std::string> names;
    for (const auto& [name, file] : files_) {
        if (file.is_open) names.insert(name);
    }
    return names;
}

std::vector<const WriteTracker::File*> WriteTracker::busy_files(base::Time now) const {
    std::vector<const File*> busy;
    for (const auto& [name, file] : files_) {
        if (file.is_pending() && file.is_ours && !file.is_restless() && is_busy(file, now)) busy.push_back(&file);
    }
    return busy;
}

// Files that are written together are stored together. One that has been stored before is waited for as long as it
// makes progress, since the new ones would be mixed with its old content. A new one may be a log that never ends.
bool WriteTracker::is_ready(const File& file, const std::vector<const File*>& busy, base::Time now) const {
    if (is_busy(file, now)) return false;
    return std::ranges::none_of(busy, [&](const File* other) {
        return other->taken ? other->busy_since >= file.busy_since - patience() && now - other->changed < patience()
                            : other->busy_since >= file.busy_since - settle_ && now - file.changed < patience();
    });
}

std::optional<Harvest> WriteTracker::gather(const Test& is_finished) const {
    Harvest harvest;
    for (const auto& [name, file] : files_) {
        // What was there before the program started waits for nothing.
        if (!file.is_pending() || file.is_open || ((file.is_ours || has_markers_) && !is_finished(name, file)))
            continue;
        if (!file.stamp) {
            harvest.removed.push_back(name);
            continue;
        }
        harvest.files.push_back({*file.stamp, !has_markers_ && file.is_restless() && is_busy(file, last_look_)});
        if (file.is_ours) harvest.last_write = std::max(harvest.last_write.value_or(file.changed), file.changed);
    }
    return harvest.last_write ? std::optional(harvest) : std::nullopt;
}

const WriteTracker::File* WriteTracker::new_marker() const {
    const File* newest = nullptr;
    for (const auto& [name, file] : files_) {
        if (!file.is_marker || !file.is_ours || !file.stamp || !file.is_pending() || file.is_open) continue;
        if (newest == nullptr || file.stamp->changed_ns > newest->stamp->changed_ns) newest = &file;
    }
    return newest;
}

// A file that is new since the marker, or has only grown and was never stored, is not of its set.
bool WriteTracker::breaks_set(const File& file, const File& marker) {
    if (!file.is_pending() || !file.stamp || (!file.is_open && file.stamp->changed_ns <= marker.stamp->changed_ns))
        return false;
    return file.taken || file.rewrites > (file.last_closed ? 1 : 0);
}

std::optional<Harvest> WriteTracker::harvest_marked() const {
    const File* marker = new_marker();
    if (marker == nullptr || has_fresh_marker() || is_set_short_ || marker->stamp->changed_ns != marker_ns_ ||
        std::ranges::any_of(files_, [&](const auto& file) { return breaks_set(file.second, *marker); })) {
        return std::nullopt;
    }
    std::optional<Harvest> harvest = gather([&](const std::string&, const File& file) {
        return !file.stamp || file.stamp->changed_ns <= marker->stamp->changed_ns;
    });
    harvest->last_write.reset();
    return harvest;
}

std::optional<Harvest> WriteTracker::harvest(base::Time now) const {
    if (has_markers_) return harvest_marked();
    const std::vector<const File*> busy = busy_files(now);
    return gather([&](const std::string&, const File& file) {
        return is_ready(file, busy, now) ||
               (file.is_restless() && file.stamp && now - file.waiting_since >= patience());
    });
}

std::optional<Harvest> WriteTracker::harvest_before(base::Time death) const {
    if (has_markers_) return harvest_marked();
    const std::vector<const File*> busy = busy_files(death);
    return gather([&](const std::string&, const File& file) { return is_ready(file, busy, death); });
}

std::optional<Harvest> WriteTracker::harvest_all_but(const std::set<std::string>& unfinished) const {
    if (has_markers_) return harvest_marked();
    const bool would_mix = std::ranges::any_of(unfinished, [&](const std::string& name) {
        const auto file = files_.find(name);
        return file != files_.end() && file->second.taken && file->second.is_pending();
    });
    if (would_mix) return harvest_before(last_look_);
    return gather([&](const std::string& name, const File&) { return !unfinished.contains(name); });
}

void WriteTracker::mark_taken(const Harvest& harvest, base::Time now) {
    for (const Harvest::File& taken : harvest.files) {
        File& file = files_[taken.stamp.entry.name];
        file.taken = taken.stamp;
        file.waiting_since = now;
        if (!taken.is_restless) file.rewrites = 0;
    }
    missed_ = 0;
    for (const std::string& name : harvest.removed) files_[name].taken.reset();
}

void WriteTracker::skip_harvest(base::Time now) {
    if (has_markers_) return;
    for (auto& [name, file] : files_) {
        if (!is_busy(file, now)) file.rewrites = 0;
    }
}

std::map<std::string, std::string> WriteTracker::complaints(base::Time now) const {
    constexpr const char* advice = "if it is a log or a trajectory, name it with --append or --exclude";
    const File* marker = new_marker();
    std::map<std::string, std::string> found;
    for (const auto& [name, file] : files_) {
        if (marker != nullptr && !has_fresh_marker() && breaks_set(file, *marker)) {
            found[name] = fmt::format("a set of files is passed over, since {} changed after the marker; {}",
                                      base::quote(name), advice);
        } else if (file.is_pending() && file.is_ours && !file.is_restless() && is_busy(file, now) &&
                   now - file.busy_since > 6 * patience()) {
            found[name] = fmt::format("{} is not stored while it is being written; {}", base::quote(name), advice);
        }
    }
    if (constexpr unsigned many = 20; !has_markers_ && missed_ >= many)
        found[""] =
            "files come and go before they have settled, and so are not stored; lower --settle, or use --marker";
    return found;
}

}  // namespace ckpt::wrap
