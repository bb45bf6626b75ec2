// The files of the jobs' logs and input, in memory.
#pragma once

#include <map>

#include "em/logs/log_folder.h"

namespace ckpt::tests {

class MemoryLogFolder final : public em::LogFolder {
public:
    void write(std::uint64_t file, std::uint64_t offset, base::ByteView bytes) override {
        if (is_full) base::fail(base::Code::no_space, "no space left on device");
        files[file].resize(offset);
        files[file] += base::text_of(bytes);
    }
    std::string read(std::uint64_t file, std::uint64_t offset, std::uint64_t size_bytes) override {
        if (!files.contains(file) || files.at(file).size() < offset + size_bytes)
            base::fail(base::Code::damaged, "the file is missing or too short");
        return files.at(file).substr(offset, size_bytes);
    }
    void remove(std::uint64_t file) override { files.erase(file); }
    std::vector<std::uint64_t> list() override {
        std::vector<std::uint64_t> numbers;
        numbers.reserve(files.size());
        for (const auto& [file, bytes] : files) numbers.push_back(file);
        return numbers;
    }

    std::uint64_t size_bytes() const {
        std::uint64_t total = 0;
        for (const auto& [file, bytes] : files) total += bytes.size();
        return total;
    }

    std::map<std::uint64_t, std::string> files;
    bool is_full = false;
};

}  // namespace ckpt::tests
