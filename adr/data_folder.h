// The files in a node's data folder: their names, their total size, and how one becomes durable.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <shared_mutex>
#include <string>
#include <vector>

#include "adr/config.h"
#include "common/base/ids.h"
#include "common/base/os/disk.h"

namespace ckpt::adr {

enum class Subfolder { fragments, records, damaged };

struct Usage {
    base::StoreId store;
    std::uint64_t used_bytes = 0;
    std::uint64_t free_bytes = 0;
    std::uint64_t excess_bytes = 0;  // what would have to go for the limits to hold
    std::uint64_t quota_bytes = 0;
};

// Safe to use from several threads. Only usage(), set_limits(), has() and size_of() never wait for the disk.
class DataFolder {
public:
    // A file being written. It counts against the quota, and is deleted unless it is published.
    class Draft {
    public:
        Draft(DataFolder& folder, std::uint64_t reserved_bytes);
        Draft(const Draft&) = delete;
        Draft& operator=(const Draft&) = delete;
        ~Draft();

        base::DiskFile& file() { return *file_; }
        // Syncs the file, names it, and syncs the name. After a failure the draft must be dropped, not retried.
        void publish(Subfolder subfolder, const std::string& name);

    private:
        DataFolder& folder_;
        std::uint64_t reserved_bytes_;
        base::Path path_;
        std::unique_ptr<base::DiskFile> file_;
    };

    // Makes a new, empty store if the folder holds none.
    DataFolder(base::Disk& disk, base::Path root, SpaceLimits limits);

    // Measures the disk's free space, and starts over if the folder has been wiped or swapped under the node.
    void refresh();
    Usage usage() const;
    void set_limits(SpaceLimits limits);

    bool has(Subfolder subfolder, const std::string& name) const { return size_of(subfolder, name).has_value(); }
    std::optional<std::uint64_t> size_of(Subfolder subfolder, const std::string& name) const;
    std::unique_ptr<base::DiskFile> open(Subfolder subfolder, const std::string& name);
    // Lists the disk itself and not the cached names, so it also notices files that someone else has deleted.
    std::vector<std::string> list(Subfolder subfolder);
    void remove(Subfolder subfolder, const std::string& name);
    void remove_with_prefix(Subfolder subfolder, const std::string& prefix);
    void set_aside(Subfolder subfolder, const std::string& name);

private:
    using Key = std::pair<Subfolder, std::string>;

    base::Path path_of(Subfolder subfolder) const;
    base::StoreId read_id();
    void load();
    void remove_leftovers();
    void forget(const Key& key);
    std::uint64_t free_bytes() const;

    base::Disk& disk_;
    const base::Path root_;

    // A listing of the disk must not overlap a change to the names in `sizes_`, so it takes this exclusively. Most
    // changes take it shared, so that a write never waits for a deletion.
    std::shared_mutex naming_mutex_;
    mutable std::mutex mutex_;  // guards the rest, and is never held across a call to the disk
    SpaceLimits limits_;
    base::StoreId id_;
    std::map<Key, std::uint64_t> sizes_;
    std::set<Key> unsynced_;  // names that may be on the disk, but are not known to be durable, and so are not listed
    std::set<base::Path> leftovers_;  // the files of failed drafts that could not be deleted at the time
    std::uint64_t used_bytes_ = 0;
    std::uint64_t reserved_bytes_ = 0;
    std::uint64_t disk_free_bytes_ = 0;
};

}  // namespace ckpt::adr
