#include "client/doctor/disk_checks.h"

#include <linux/magic.h>

#include <algorithm>

#include "common/base/os/file_systems.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::doctor {
namespace {

using base::format_size;

Finding about(const DiskFacts& facts, Level level, const char* check, const std::string& rest,
              const std::string& remedy = "") {
    return {level, check, facts.folder, facts.folder.native() + " " + rest, remedy};
}

// Why the daemon cannot write there. `setting` names the folder in the config.
std::optional<Finding> obstacle_in(const DiskFacts& facts, const char* setting) {
    const std::string word = base::shell_word(facts.folder.native());
    const std::string elsewhere = fmt::format(", or set `{}` to another folder", setting);
    if (!facts.error.empty())
        return about(facts, Level::fault, "disk", "cannot be used: " + facts.error,
                     "Mend that, or mount its disk" + elsewhere);
    if (facts.is_read_only) {
        return about(facts, Level::fault, "disk", "is on a read-only file system",
                     "Look in `dmesg` for disk errors, and mount it for writing" + elsewhere);
    }
    if (facts.exists && (facts.mode & 0700) != 0700) {
        return about(facts, Level::fault, "disk",
                     fmt::format("has mode {:04o}, so its owner cannot use it", facts.mode),
                     fmt::format("Run `chmod u+rwx {}`", word));
    }
    if (!facts.has_free_inodes)
        return about(facts, Level::fault, "disk", "is on a disk with no inodes left", "Delete files there" + elsewhere);
    return std::nullopt;
}

// Returns false when the folder cannot be used at all, so that there is no point in looking at its space.
bool judge_data_folder(const DiskFacts& data, const std::optional<Finding>& on_network, Findings& found) {
    if (const std::optional<Finding> obstacle = obstacle_in(data, "data")) {
        found.push_back(*obstacle);
        return false;
    }
    const std::size_t before = found.size();
    if (on_network) found.push_back(*on_network);
    if (data.type == TMPFS_MAGIC || data.type == RAMFS_MAGIC) {
        found.push_back(about(data, Level::warning, "disk", "is in memory, so a reboot loses it",
                              "Set `data` to a folder on a disk"));
    }
    if (!data.exists) {
        found.push_back(about(data, Level::warning, "disk",
                              data.is_writable ? "does not exist" : "does not exist, and you may not make it",
                              "The daemon makes it when it first starts. If it has run before, mount its disk again"));
    } else if (!data.is_writable && !data.is_ours) {
        found.push_back(about(data, Level::skipped, "disk", "belongs to another user",
                              "Run this as the daemon's user, or with sudo"));
    } else if ((data.mode & 066) != 0) {
        found.push_back(about(data, Level::warning, "disk",
                              fmt::format("has mode {:04o}, so it is open to other users", data.mode),
                              fmt::format("Run `chmod go-rw {}`", base::shell_word(data.folder.native()))));
    }
    if (found.size() == before) found.push_back(about(data, Level::ok, "disk", "is writable and private"));
    return true;
}

}  // namespace

void judge_manager_disk(const DiskFacts& data, Findings& found) {
    std::optional<Finding> on_network;
    if (const char* name = base::network_file_system(data.type)) {
        on_network = about(data, Level::fault, "disk",
                           fmt::format("is on {}, where the catalog's write-ahead log does not work", name),
                           "Stop the manager, move the folder to a local disk, and set `data` to it");
    }
    if (!judge_data_folder(data, on_network, found)) return;
    const Level level = data.free_bytes < 64 * base::MiB ? Level::fault
                        : data.free_bytes < base::GiB    ? Level::warning
                                                         : Level::ok;
    found.push_back(
        about(data, level, "space", fmt::format("has {} free", format_size(data.free_bytes)),
              level == Level::ok ? "" : "Make room on that disk: once it is full, no checkpoint can be committed"));
}

void judge_node_disk(const DiskFacts& data, const adr::SpaceLimits& limits, std::optional<std::uint64_t> stored_bytes,
                     Findings& found) {
    std::optional<Finding> on_network;
    if (const char* name = base::network_file_system(data.type)) {
        on_network = about(data, Level::warning, "disk",
                           fmt::format("is on {}, so it fails with every node on that server", name),
                           "Set `data` to a folder on a local disk, or give those nodes the same `domain`");
    }
    if (!judge_data_folder(data, on_network, found)) return;

    // A quota of 0 is a machine that only computes.
    const std::uint64_t quota = limits.quota_bytes;
    const bool is_full = quota > 0 && data.free_bytes <= limits.min_free_bytes;
    found.push_back(
        about(data, is_full ? Level::fault : Level::ok, "space",
              fmt::format("has {} free, and min_free is {}{}", format_size(data.free_bytes),
                          format_size(limits.min_free_bytes), is_full ? ", so the node stores nothing more" : ""),
              is_full ? "Make room on that disk, or lower `min_free`" : ""));
    if (!stored_bytes)
        return found.push_back(
            about(data, Level::skipped, "quota", "cannot be listed", "Run this as the daemon's user, or with sudo"));

    const Level level = *stored_bytes > quota            ? Level::fault
                        : *stored_bytes > quota / 10 * 9 ? Level::warning
                                                         : Level::ok;
    found.push_back(about(data, level, "quota",
                          fmt::format("holds {}, and the quota is {}", format_size(*stored_bytes), format_size(quota)),
                          level == Level::ok ? "" : "Raise `quota`, add nodes, or delete checkpoints with `ckpt rm`"));
}

void judge_work_folder(const DiskFacts& work, Findings& found) {
    if (const std::optional<Finding> obstacle = obstacle_in(work, "work")) {
        found.push_back(*obstacle);
    } else if (work.forbids_programs) {
        found.push_back(about(work, Level::fault, "disk", "is mounted noexec, so shipped programs cannot run in it",
                              "Set `work` to a folder that allows programs"));
    }
}

}  // namespace ckpt::doctor
