// Files and descriptors. Every function retries on EINTR, and throws an Error that names the path.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "common/base/bytes.h"

namespace ckpt::base {

using Path = std::filesystem::path;

// An owned descriptor, closed on exec.
class File {
public:
    File() = default;
    File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
    File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)), name_(std::move(other.name_)) {}
    File& operator=(File&& other) noexcept;
    ~File() { close(); }

    // `flags` are those of open(2). A missing file is Code::not_found.
    static File open(const Path& path, int flags, mode_t mode = 0600);

    bool is_open() const { return descriptor_ >= 0; }
    int descriptor() const { return descriptor_; }
    void close();

    // Both fill `out` unless the file ends first, and return the number of bytes read.
    std::size_t read(ByteSpan out) const;
    std::size_t read_at(std::uint64_t offset, ByteSpan out) const;

    void write(ByteView bytes) const;
    void write_at(std::uint64_t offset, ByteView bytes) const;
    void sync() const;
    // Starts writing a range out, so that a later sync has little left to wait for. Errors surface there.
    void start_write_back(std::uint64_t offset, std::uint64_t size) const;
    std::uint64_t size() const;
    void resize(std::uint64_t size) const;
    // For sparse files: returns the first offset at or after `offset` that holds data, or the size if only a hole is
    // left.
    std::uint64_t next_data(std::uint64_t offset) const;
    void set_non_blocking() const;

    // Advisory locks, which end with the descriptor and so cannot outlive a killed process.
    enum class Lock { shared, exclusive };
    void lock(Lock kind) const;
    bool try_lock(Lock kind) const;

private:
    int descriptor_ = -1;
    std::string name_;
};

struct Pipe {
    File read_end;
    File write_end;
};
Pipe make_pipe();

std::string read_file(const Path& path);

// Replaces the file atomically and durably. After a crash the path holds either its old content or all of the new.
void replace_file(const Path& path, std::string_view content, mode_t mode = 0600);

// Makes the names in a folder durable.
void sync_folder(const Path& path);

// Makes everything durable on the file system that holds the folder.
void sync_file_system(const Path& folder);

// Deletes what it can of a folder, also where modes forbid writing. Never throws.
void remove_tree(const Path& path);

// The XDG folder that `variable` names, else `fallback` under the user's home.
Path user_folder(const char* variable, const char* fallback);

// Makes the folder and its parents, durably. Only the owner can enter the folder itself, if it is new.
void make_private_folder(const Path& path);

}  // namespace ckpt::base
