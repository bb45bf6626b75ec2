// Looks at a wrapped program's folder. Looking again and again works where inotify does not: on a network file system
// that other machines write to.
#pragma once

#include <sys/stat.h>

#include <functional>
#include <set>

#include "client/wrap/sighting.h"
#include "common/base/os/file.h"

namespace ckpt::wrap {

std::int64_t to_ns(const timespec& time);

class FolderScan {
public:
    // `own` are paths to pass over, as it does the files that this process's output goes to.
    FolderScan(base::Path folder, Selection selection, const std::vector<base::Path>& own);

    const base::Path& folder() const { return folder_; }
    const Selection& selection() const { return selection_; }

    // Finds out whether a file is open only when `is_news` says so. Throws when a folder cannot be listed, since its
    // files would pass for deleted.
    Sightings look(const std::function<bool(const Stamp&)>& is_news) const;

private:
    void walk(const std::string& prefix, Sightings& found) const;

    base::Path folder_;
    Selection selection_;
    std::set<std::pair<dev_t, ino_t>> own_;
};

}  // namespace ckpt::wrap
