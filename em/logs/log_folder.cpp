#include "em/logs/log_folder.h"

#include <fcntl.h>
#include <unistd.h>

#include <charconv>

#include "common/base/error.h"

namespace ckpt::em {

void DiskLogFolder::write(std::uint64_t file, std::uint64_t offset, base::ByteView bytes) {
    const bool is_new = offset == 0;
    if (is_new && !std::filesystem::exists(folder_)) base::make_private_folder(folder_);
    const base::File opened = base::File::open(path_of(file), O_WRONLY | O_CREAT | (is_new ? O_TRUNC : 0));
    try {
        opened.write_at(offset, bytes);
        opened.sync();
    } catch (const base::Error&) {
        opened.resize(offset);  // a full disk needs back what half a write has taken
        throw;
    }
    if (is_new) base::sync_folder(folder_);
}

std::string DiskLogFolder::read(std::uint64_t file, std::uint64_t offset, std::uint64_t size_bytes) {
    std::string bytes(size_bytes, '\0');
    if (base::File::open(path_of(file), O_RDONLY).read_at(offset, std::as_writable_bytes(std::span(bytes))) !=
        size_bytes)
        base::fail(base::Code::damaged, "{} is shorter than the catalog says", path_of(file).native());
    return bytes;
}

void DiskLogFolder::remove(std::uint64_t file) {
    ::unlink(path_of(file).c_str());
}

std::vector<std::uint64_t> DiskLogFolder::list() {
    std::vector<std::uint64_t> files;
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(folder_, missing)) {
        const std::string name = entry.path().filename();
        std::uint64_t file = 0;
        if (std::from_chars(name.data(), name.data() + name.size(), file).ptr == name.data() + name.size())
            files.push_back(file);
    }
    return files;
}

}  // namespace ckpt::em
