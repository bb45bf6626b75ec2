#include "tests/support/scratch.h"

#include <fcntl.h>

#include <cstdlib>
#include <cstring>
#include <random>

#include "common/base/error.h"

namespace ckpt::tests {

ScratchFolder::ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "ckpt-test-XXXXXX";
    if (::mkdtemp(pattern.data()) == nullptr) base::fail_errno("make", pattern);
    path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

base::Path ScratchFolder::write(const base::Path& name, const std::string& content) const {
    base::Path file = path_ / name;
    std::filesystem::create_directories(file.parent_path());
    base::File::open(file, O_WRONLY | O_CREAT | O_TRUNC, 0644).write(base::bytes_of(content));
    return file;
}

std::string random_bytes(std::size_t size, std::uint64_t seed) {
    std::mt19937_64 generator(seed);
    std::string bytes(size + sizeof(std::uint64_t), '\0');
    for (std::size_t at = 0; at < size; at += sizeof(std::uint64_t)) {
        const std::uint64_t word = generator();
        std::memcpy(&bytes[at], &word, sizeof word);
    }
    bytes.resize(size);
    return bytes;
}

}  // namespace ckpt::tests
