// The files and folders that a program has asked to protect beside its memory.
#pragma once

#include <map>

#include "libckpt/store/part_writer.h"
#include "libckpt/store/parts.h"

namespace ckpt::files {

// Each is stored under its name, as `ckpt put` would store a path of that name.
class ProtectedPaths {
public:
    void protect(const std::string& name, const std::string& path);
    // Returns false when there is none of that name.
    bool unprotect(const std::string& name) { return paths_.erase(name) > 0; }

    bool empty() const { return paths_.empty(); }
    std::size_t size() const { return paths_.size(); }
    bool contains(const std::string& name) const { return paths_.contains(name); }

    // Adds copies of them, so that they may change afterwards. Throws Code::invalid, before it copies any, when
    // they hold more than base::max_files together.
    void take(std::vector<store::Content>& contents) const;

    // Throws Code::mismatch for one that the part lacks, and unless `partial`, for a stored one that is not protected.
    void match(const schemas::Manifest& manifest, bool on_other_ranks, bool partial) const;
    void restore(const store::ReadEntries& read, const schemas::Manifest& manifest) const;

private:
    std::map<std::string, base::Path> paths_;
};

}  // namespace ckpt::files
