#include "libckpt/files/save_files.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <set>

#include "common/base/log.h"
#include "common/base/text.h"
#include "libckpt/files/file_limit.h"

namespace ckpt::files {
namespace {

using base::Code;
using schemas::EntryKind;

Item stream_item(const std::string& source, const std::string& name) {
    return {source,
            {.kind = EntryKind::file, .name = name, .mode = 0600, .modified_seconds = base::unix_ms() / 1000},
            true};
}

void append(std::vector<Item>& items, Item item) {
    check_file_count(items.size() + 1);
    items.push_back(std::move(item));
}

// Sorted. They are counted on from `found`, so that a huge folder is refused before all its names are in memory.
std::vector<std::string> list_children(const std::string& folder, std::size_t found) {
    std::vector<std::string> children;
    for (const auto& child : std::filesystem::directory_iterator(folder)) {
        std::error_code left_to_the_scan;
        if (child.is_symlink(left_to_the_scan) || !child.is_other(left_to_the_scan)) check_file_count(++found);
        children.push_back(child.path().filename());
    }
    std::ranges::sort(children);
    return children;
}

void scan_path(const std::string& path, const std::string& name, bool named_by_user, std::vector<Item>& items) {
    struct stat status {};
    if ((named_by_user ? ::stat : ::lstat)(path.c_str(), &status) != 0 ||
        (!S_ISLNK(status.st_mode) && ::access(path.c_str(), R_OK) != 0)) {
        base::fail(Code::invalid, "cannot read {}: {}", base::quote(path), std::strerror(errno));
    }
    if (S_ISFIFO(status.st_mode) && named_by_user) return append(items, stream_item(path, name));
    if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode) && !S_ISLNK(status.st_mode)) {
        if (named_by_user) base::fail(Code::invalid, "{} is not a file or a folder", base::quote(path));
        return base::log_warning("leaving out {}, which is not a file, a folder or a link", base::quote(path));
    }
    append(items, {path, entry_for(name, status)});
    if (S_ISLNK(status.st_mode)) items.back().entry.link_target = std::filesystem::read_symlink(path);
    if (!S_ISDIR(status.st_mode)) return;

    const std::vector<std::string> children = list_children(path, items.size());
    const std::string below_path = base::Path(path) / "";
    const std::string below_name = base::Path(name) / "";
    for (const std::string& child : children) scan_path(below_path + child, below_name + child, false, items);
}

// The loop runs while the stream has nothing to give, so that the segments already on their way are finished.
std::size_t read_stream(const base::File& file, base::EventLoop& loop, base::ByteSpan out) {
    std::size_t filled = 0;
    while (filled < out.size()) {
        pollfd ready{file.descriptor(), POLLIN, 0};
        if (::poll(&ready, 1, 5) <= 0) {
            loop.poll();
            continue;
        }
        const ssize_t count = TEMP_FAILURE_RETRY(::read(file.descriptor(), out.data() + filled, out.size() - filled));
        if (count < 0) base::fail_errno("read the input");
        if (count == 0) break;
        filled += count;
    }
    return filled;
}

void save_file(store::PartWriter& writer, base::EventLoop& loop, const Item& item, const Progress& progress) {
    const base::File file = item.source.empty() ? base::File(::dup(STDIN_FILENO), "standard input")
                                                : base::File::open(item.source, O_RDONLY);
    if (!file.is_open()) base::fail_errno("read standard input");
    const auto describe = [&] { return item.is_stream ? item.entry : describe_file(file, item.entry.name); };
    const schemas::Entry before = describe();
    const store::Source regular = store::source_of(file);
    writer.add(before, [&](base::ByteSpan block) {
        const store::Stretch next =
            item.is_stream ? store::Stretch{block.first(read_stream(file, loop, block))} : regular(block);
        progress(next.bytes.size() + next.hole_bytes);
        return next;
    });
    if (describe() != before) {
        base::fail(Code::failed, "{} changed while it was being read; store it again once it is at rest",
                   base::quote(item.source));
    }
}

}  // namespace

schemas::Entry entry_for(const std::string& name, const struct stat& status) {
    return {.kind = S_ISDIR(status.st_mode)   ? EntryKind::folder
                    : S_ISLNK(status.st_mode) ? EntryKind::symlink
                                              : EntryKind::file,
            .name = name,
            .size_bytes = S_ISREG(status.st_mode) ? static_cast<std::uint64_t>(status.st_size) : 0,
            .mode = status.st_mode & 0777U,
            .modified_seconds = status.st_mtim.tv_sec,
            .modified_nanoseconds = static_cast<std::uint32_t>(status.st_mtim.tv_nsec)};
}

schemas::Entry describe_file(const base::File& file, const std::string& name) {
    struct stat status {};
    if (::fstat(file.descriptor(), &status) != 0) base::fail_errno("examine", name);
    return entry_for(name, status);
}

std::vector<Item> scan(const std::vector<std::string>& paths) {
    std::vector<Item> items;
    std::set<std::string> names;
    for (const std::string& path : paths) {
        if (path.empty()) base::fail(Code::invalid, "a path is empty");
        const std::string name = path == "-" ? "stdin" : base_name(path);
        if (!names.insert(name).second) {
            base::fail(Code::invalid, "two paths would both be stored as {}; store a folder that holds them instead",
                       base::quote(name));
        }
        if (path == "-") {
            append(items, stream_item({}, name));
        } else {
            scan_path(path, name, true, items);
        }
    }
    return items;
}

std::string base_name(const std::string& path) {
    base::Path whole = std::filesystem::absolute(path).lexically_normal();
    if (!whole.has_filename()) whole = whole.parent_path();
    if (!whole.has_filename()) base::fail(Code::invalid, "{} has no name to be stored under", base::quote(path));
    return whole.filename();
}

void scan_below(const base::Path& path, const std::string& name, std::vector<Item>& items) {
    scan_path(path, name, false, items);
}

void ItemSet::add(const base::Path& path, const base::Path& name) {
    std::vector<Item> found;
    for (base::Path above = name.parent_path(); !above.empty(); above = above.parent_path()) {
        found.insert(
            found.begin(),
            {above,
             {.kind = EntryKind::folder, .name = above, .mode = 0755, .modified_seconds = base::unix_ms() / 1000}});
    }
    scan_path(path, name, true, found);
    for (Item& item : found) {
        if (names_.insert(item.entry.name).second) append(items_, std::move(item));
    }
}

std::uint64_t total_bytes(const std::vector<Item>& items) {
    std::uint64_t size_bytes = 0;
    for (const Item& item : items) size_bytes += item.entry.size_bytes;
    return size_bytes;
}

void save(store::PartWriter& writer, base::EventLoop& loop, const std::vector<Item>& items, const Progress& progress) {
    for (const Item& item : items) {
        if (item.entry.kind == EntryKind::file) {
            save_file(writer, loop, item, progress);
        } else {
            writer.add(item.entry);
        }
    }
}

}  // namespace ckpt::files
