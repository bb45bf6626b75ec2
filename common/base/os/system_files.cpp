#include "common/base/os/system_files.h"

#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>

#include "common/base/text.h"

namespace ckpt::base {

std::string read_attribute(const Path& file) {
    const File opened(::open(file.c_str(), O_RDONLY | O_CLOEXEC), "");
    if (!opened.is_open()) return "";
    std::array<char, KiB> text;
    const ssize_t size = TEMP_FAILURE_RETRY(::read(opened.descriptor(), text.data(), text.size()));
    return size > 0 ? std::string(trim({text.data(), static_cast<std::size_t>(size)})) : "";
}

void for_each_entry(const Path& folder, const std::function<void(std::string_view, ino_t)>& visit) {
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(::opendir(folder.c_str()), ::closedir);
    if (!listing) return;
    while (const dirent* entry = ::readdir(listing.get())) {
        if (entry->d_name[0] != '.') visit(entry->d_name, entry->d_ino);
    }
}

}  // namespace ckpt::base
