// A note in the wrapped folder of when its program ran. It stays if the run does not end in good order, and tells the
// next one which files may be half written.
#pragma once

#include <set>

#include "client/wrap/sighting.h"
#include "common/base/clock.h"
#include "common/base/os/file.h"

namespace ckpt::wrap {

// Its times are the file system's own, so that they compare with those of the files on any machine.
class RunJournal {
public:
    // Makes the folder. The caller has claimed the job, so no other run uses this note.
    RunJournal(const base::Path& folder, const std::string& job);
    // Removes the note unless a run is open.
    ~RunJournal();

    // Whether the file was written by an earlier run that was never closed.
    bool is_leftover(const Stamp& stamp) const;
    // Whether that run found a file of this name, which was the user's only copy.
    bool was_given(const std::string& name) const { return earlier_given_.contains(name); }
    // Moves files out of the program's way, and returns where to. Of the places for `disposable` ones, only the last
    // few are kept.
    base::Path set_aside(const std::vector<std::string>& names, bool disposable) const;

    void open_run(const std::vector<std::string>& given);
    // Notes that the program is still running.
    void touch();
    // Notes that it has ended, and that its files are yet to be judged.
    void end_run() const;
    void close_run() const { file_.resize(0); }

private:
    std::int64_t next_clock_step() const;

    base::Path folder_;
    base::Path path_;
    base::File file_;
    std::int64_t earlier_from_ns_ = 1;
    std::int64_t earlier_to_ns_ = 0;
    std::set<std::string> earlier_given_;
    base::Time touched_{};
};

}  // namespace ckpt::wrap
