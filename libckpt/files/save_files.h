// Files and folders as the entries of a part.
#pragma once

#include <sys/stat.h>

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "libckpt/store/part_writer.h"

namespace ckpt::files {

// Told the size of each block as it goes by.
using Progress = std::function<void(std::uint64_t bytes)>;

struct Item {
    std::string source{};  // its path, or empty for stdin; a base::Path would take more room than all the rest
    schemas::Entry entry{};
    bool is_stream = false;  // a pipe or a terminal, whose reads may wait for any length of time
};

// These two leave out the content and a link's target.
schemas::Entry entry_for(const std::string& name, const struct stat& status);
schemas::Entry describe_file(const base::File& file, const std::string& name);

// Each path under its base name, and all that is below it. "-" is standard input, named "stdin". A link that is
// named in `paths` is followed; those below are kept as links. Throws Code::invalid, before anything is sent, for a
// path that is missing or cannot be stored.
std::vector<Item> scan(const std::vector<std::string>& paths);

// Paths that are gathered one by one, and may overlap.
class ItemSet {
public:
    // Adds a path under a relative name, with the folders above that name. A name that is there already is left out.
    void add(const base::Path& path, const base::Path& name);
    const std::vector<Item>& items() const { return items_; }

private:
    std::vector<Item> items_;
    std::set<std::string> names_;
};

// Adds a path under a name without a folder, keeping it as a link if it is one.
void scan_below(const base::Path& path, const std::string& name, std::vector<Item>& items);
std::string base_name(const std::string& path);

// Streams count as empty.
std::uint64_t total_bytes(const std::vector<Item>& items);

// Adds the items to the part. `loop` is the writer's, and is kept running while a stream has nothing to give.
void save(store::PartWriter& writer, base::EventLoop& loop, const std::vector<Item>& items, const Progress& progress);

}  // namespace ckpt::files
