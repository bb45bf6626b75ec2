#include "common/base/os/file_systems.h"

#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace ckpt::base {
namespace {

struct FileSystem {
    std::uint32_t type;
    const char* name;
    bool is_network;
};

// As numbers, because <linux/magic.h> lacks some of them, and more on older systems.
constexpr std::array<FileSystem, 15> known_file_systems = {{{0x6969, "NFS", true},
                                                            {0xff534d42, "SMB", true},
                                                            {0xfe534d42, "SMB", true},
                                                            {0x00c36400, "CephFS", true},
                                                            {0x6b414653, "AFS", true},
                                                            {0x5346414f, "AFS", true},
                                                            {0x0bd00bd0, "Lustre", true},
                                                            {0x47504653, "GPFS", true},
                                                            {0xef53, "ext4", false},
                                                            {0x58465342, "XFS", false},
                                                            {0x9123683e, "Btrfs", false},
                                                            {0xf2f52010, "F2FS", false},
                                                            {0x01021994, "tmpfs", false},
                                                            {0x794c7630, "overlayfs", false},
                                                            {0x2fc12fc1, "ZFS", false}}};

const FileSystem* find_file_system(unsigned long type) {
    const auto found = std::ranges::find(known_file_systems, static_cast<std::uint32_t>(type), &FileSystem::type);
    return found != known_file_systems.end() ? &*found : nullptr;
}

}  // namespace

const char* network_file_system(unsigned long type) {
    const FileSystem* known = find_file_system(type);
    return known != nullptr && known->is_network ? known->name : nullptr;
}

const char* network_file_system_at(const Path& path) {
    struct statfs info {};
    for (Path nearest = path; ::statfs(nearest.c_str(), &info) != 0; nearest = nearest.parent_path()) {
        if (errno != ENOENT || !nearest.has_relative_path()) return nullptr;
    }
    return network_file_system(info.f_type);
}

bool is_on_local_file_system(const Path& path) {
    struct statfs info {};
    if (::statfs(path.c_str(), &info) != 0) return true;
    const FileSystem* known = find_file_system(info.f_type);
    return known != nullptr && !known->is_network;
}

}  // namespace ckpt::base
