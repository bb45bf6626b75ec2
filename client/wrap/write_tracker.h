// Works out, from one look at a folder after another, which files their program has finished. It does no I/O.
// docs/reference/wrap-rules.md states the rules.
#pragma once

#include <functional>
#include <optional>
#include <set>

#include "client/wrap/sighting.h"
#include "common/base/clock.h"

namespace ckpt::wrap {

// What to change in the stored folder. Every other file keeps the content that it was last stored with.
struct Harvest {
    struct File {
        Stamp stamp{};
        bool is_restless = false;  // it may be rewritten before it can be copied, which is no reason to drop the rest
    };
    std::vector<File> files{};
    std::vector<std::string> removed{};
    std::optional<base::Time> last_write{};  // of those that no marker vouches for
};

class WriteTracker {
public:
    WriteTracker(base::Duration settle, bool has_markers) : settle_(settle), has_markers_(has_markers) {}

    // How long a file waits for others, or for a pause.
    base::Duration patience() const { return 5 * settle_; }

    // The folder before the program starts. Files that are not `stored` go along with the first that it finishes.
    void start(const Sightings& seen, const std::set<std::string>& stored);
    void observe(const Sightings& seen, base::Time now);
    bool is_news(const Stamp& stamp) const;
    // A look is not instantaneous, so only one that began after a marker was seen shows that marker's set.
    bool has_fresh_marker() const;
    // Whether waiting a moment may add to the harvest.
    bool is_settling(base::Time now) const;
    std::set<std::string> open_files() const;

    // Each of these is nothing unless the program has finished something new. While it runs:
    std::optional<Harvest> harvest(base::Time now) const;
    // After it died, or began to, at that moment, which closes files without finishing them:
    std::optional<Harvest> harvest_before(base::Time death) const;
    // After it has ended in good order:
    std::optional<Harvest> harvest_all_but(const std::set<std::string>& unfinished) const;

    void mark_taken(const Harvest& harvest, base::Time now);
    // In place of a harvest that is not wanted yet. A file that could have been taken is not restless.
    void skip_harvest(base::Time now);

    // Warnings about files that are keeping themselves or others from being stored, by name.
    std::map<std::string, std::string> complaints(base::Time now) const;

private:
    struct File {
        std::optional<Stamp> stamp{};  // nothing once it is gone
        std::optional<Stamp> taken{};
        std::optional<Stamp> last_closed{};  // forgotten when it shrinks
        bool is_marker = false;
        bool is_open = false;
        bool is_ours = false;  // the program has touched it
        base::Time changed{};
        base::Time busy_since{};
        base::Time waiting_since{};
        unsigned rewrites = 0;  // since it was last taken, or skipped, at rest

        bool is_pending() const { return stamp != taken; }
        bool is_restless() const { return rewrites >= 3; }
    };
    using Test = std::function<bool(const std::string& name, const File&)>;

    void note_deletion(const File& file);
    void update(File& file, const Sighting* seen, base::Time now) const;
    bool is_busy(const File& file, base::Time now) const { return file.is_open || now - file.changed < settle_; }
    std::vector<const File*> busy_files(base::Time now) const;
    bool is_ready(const File& file, const std::vector<const File*>& busy, base::Time now) const;
    const File* new_marker() const;
    static bool breaks_set(const File& file, const File& marker);
    std::optional<Harvest> harvest_marked() const;
    std::optional<Harvest> gather(const Test& is_finished) const;

    base::Duration settle_;
    bool has_markers_;
    base::Time last_look_{};
    std::int64_t marker_ns_ = 0;  // of the newest marker, and of the one before: its set changed between the two
    std::int64_t previous_marker_ns_ = 0;
    bool is_set_short_ = false;  // one of its files has been deleted
    unsigned missed_ = 0;        // files that came and went since the last harvest
    std::map<std::string, File> files_;
};

}  // namespace ckpt::wrap
