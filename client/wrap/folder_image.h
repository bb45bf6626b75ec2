// The newest finished content of each file in a wrapped folder, which is what a save stores.
#pragma once

#include "client/wrap/folder_scan.h"
#include "client/wrap/write_tracker.h"
#include "libckpt/files/spool.h"

namespace ckpt::wrap {

class FolderImage {
public:
    // A harvest, with copies of its files.
    struct Copies {
        Harvest harvest{};
        std::vector<store::Content> contents{};
    };

    explicit FolderImage(const FolderScan& scan) : scan_(scan), spool_(scan.folder()) {}

    // Returns nothing when the program has begun to change them again.
    std::optional<Copies> copy(const Harvest& harvest, const files::Progress& progress);
    void adopt(Copies copies);
    bool has(const std::string& name) const { return files_.contains(name); }
    bool is_empty() const { return files_.empty(); }

    // What to save now, in the order for a manifest, with the folders, and the appended files at their present length.
    std::vector<store::Content> contents(const Sightings& seen);

private:
    std::optional<store::Content> copy_file(const Stamp& stamp, const files::Progress& progress);

    const FolderScan& scan_;
    files::Spool spool_;
    std::map<std::string, store::Content> files_;
    std::map<std::string, schemas::Entry> folders_;  // those of the last save
};

}  // namespace ckpt::wrap
