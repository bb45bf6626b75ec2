// The seam between a fragment store and its disk, where tests inject full disks, I/O errors and power loss.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/os/file.h"

namespace ckpt::base {

// An open file. Use it from one thread at a time.
class DiskFile {
public:
    virtual ~DiskFile() = default;
    virtual void write_at(std::uint64_t offset, ByteView bytes) = 0;
    // Returns fewer bytes than asked for only at the end of the file.
    virtual std::size_t read_at(std::uint64_t offset, ByteSpan out) = 0;
    virtual std::uint64_t size() = 0;
    virtual void sync() = 0;
};

// Safe to use from several threads. Nothing is durable until the file, and then its folder, has been synced.
class Disk {
public:
    struct Entry {
        std::string name;
        std::uint64_t size_bytes = 0;
    };

    virtual ~Disk() = default;
    virtual std::unique_ptr<DiskFile> create(const Path& path) = 0;
    // Throws Code::not_found when there is no such file.
    virtual std::unique_ptr<DiskFile> open(const Path& path) = 0;
    virtual void rename(const Path& from, const Path& to) = 0;
    // A file that is already gone is no error.
    virtual void remove(const Path& path) = 0;
    virtual void make_folder(const Path& path) = 0;
    virtual void sync_folder(const Path& path) = 0;
    virtual std::vector<Entry> list(const Path& folder) = 0;
    virtual std::uint64_t free_bytes(const Path& folder) = 0;
};

// The real disk. It moves large, aligned runs with O_DIRECT where the file system allows. That saves a copy into fresh
// pages, and leaves the page cache to the machine's owner.
Disk& local_disk();

// Memory that local_disk() can read into directly.
Buffer buffer_for_disk(std::size_t size_bytes);

}  // namespace ckpt::base
