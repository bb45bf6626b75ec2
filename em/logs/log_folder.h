// The numbered files that hold the jobs' logs and standard input. The simulation puts memory in their place.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/os/file.h"

namespace ckpt::em {

class LogFolder {
public:
    virtual ~LogFolder() = default;

    // The bytes are durable when this returns, and so is the file's name. Writing at 0 starts the file anew.
    virtual void write(std::uint64_t file, std::uint64_t offset, base::ByteView bytes) = 0;
    // Throws unless the file has all of those bytes.
    virtual std::string read(std::uint64_t file, std::uint64_t offset, std::uint64_t size_bytes) = 0;
    // Never throws.
    virtual void remove(std::uint64_t file) = 0;
    virtual std::vector<std::uint64_t> list() = 0;
};

// The folder is made by the first write.
class DiskLogFolder final : public LogFolder {
public:
    explicit DiskLogFolder(base::Path folder) : folder_(std::move(folder)) {}

    void write(std::uint64_t file, std::uint64_t offset, base::ByteView bytes) override;
    std::string read(std::uint64_t file, std::uint64_t offset, std::uint64_t size_bytes) override;
    void remove(std::uint64_t file) override;
    std::vector<std::uint64_t> list() override;

private:
    base::Path path_of(std::uint64_t file) const { return folder_ / std::to_string(file); }

    base::Path folder_;
};

}  // namespace ckpt::em
