// Watches a wrapped folder, and stores it each time that its program has finished writing.
#pragma once

#include "client/wrap/descendants.h"
#include "client/wrap/folder_image.h"
#include "client/wrap/folder_restore.h"
#include "libckpt/context/background_save.h"

namespace ckpt::wrap {

// It saves on another thread, so others may use the writer's session only while no save is under way.
class FolderGuard {
public:
    struct Setup {
        base::Duration settle{};
        base::Duration least_time_between_saves{};
    };

    // Copies the files that were restored, since they must stay stored while the program overwrites them.
    FolderGuard(base::EventLoop& loop, store::Writer& writer, const FolderScan& scan, RunJournal& journal,
                const RestoredFolder& restored, Setup setup);

    void on_start();
    // Does what is due, and returns when to call it next.
    base::Duration attend();
    bool is_settling() const { return tracker_.is_settling(base::now()); }
    void on_signal();
    // Call this before the processes that the program has left behind are killed.
    void on_exit();

    enum class End { crashed, stopped_by_signal, in_good_order };
    // Stores what is left, and waits for it. Returns whether this run of the program has finished any file.
    bool finish(End end);

    std::uint64_t stored_version() const { return save_.committed_version(); }
    // Why the last call of finish() could not store what was left, if it could not.
    const std::optional<base::Error>& final_save_failure() const { return final_save_failure_; }
    bool has_files() const { return !image_.is_empty(); }
    // The files that were there at the last look, and have no stored content.
    std::vector<std::string> unstored_files() const;
    // The restart file that was written last, if there is one.
    base::Path newest_file() const;

private:
    void look();
    void advance();
    void adopt(FolderImage::Copies copies);
    std::optional<FolderImage::Copies> copy(const std::optional<Harvest>& harvest);
    void start_save();
    void note_save_end();
    void await_save();
    void save_what_is_left();
    void warn_of_links();
    void warn_once(const std::string& subject, const std::string& warning);
    std::map<std::string, Stamp> appended_files() const;

    base::EventLoop& loop_;
    const FolderScan& scan_;
    RunJournal& journal_;
    Setup setup_;
    WriteTracker tracker_;
    FolderImage image_;
    Sightings seen_;
    Descendants descendants_;
    std::optional<FolderImage::Copies> unconfirmed_;  // until the program has outlived the closing of these files
    base::Time confirm_at_{};
    std::optional<base::Time> signalled_at_;
    std::set<std::string> open_at_signal_;
    base::Time exited_at_{};
    bool has_harvested_ = false;
    bool is_unsaved_ = false;
    bool is_saving_ = false;
    base::Time next_save_at_{};
    std::map<std::string, Stamp> saved_appended_;
    std::set<std::string> warned_;
    std::set<std::string> failures_;  // apart, so that complaints about files cannot crowd them out
    std::optional<base::Error> final_save_failure_;
    context::BackgroundSave save_;
};

}  // namespace ckpt::wrap
