#include "daemons/process/daemon_user.h"

#include <fcntl.h>
#include <pwd.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "em/isolation/user_switch.h"

namespace ckpt::daemons {
namespace {

namespace fs = std::filesystem;
using base::Code;

constexpr const char* default_user = "ckpt";

std::optional<DaemonUser> user_of(const passwd* entry) {
    return entry != nullptr ? std::optional(DaemonUser{entry->pw_uid, entry->pw_gid, entry->pw_name}) : std::nullopt;
}

// Does not follow a link. A path that is missing counts as root's, since root is about to make it.
uid_t owner_of(const base::Path& path) {
    struct stat status {};
    return ::lstat(path.c_str(), &status) == 0 ? status.st_uid : 0;
}

bool is_roots_all_the_way(const base::Path& path) {
    return owner_of(path) == 0 && (!path.has_relative_path() || is_roots_all_the_way(path.parent_path()));
}

// Whether the folder holds nothing but a daemon's files. Without this check, a slip such as data = "/var" would give
// the system's files away.
bool is_only_ours(const base::Path& folder) {
    if ((fs::status(folder).permissions() & fs::perms::others_write) != fs::perms::none) return false;
    return folder.filename().native().starts_with("ckpt-") || fs::is_regular_file(folder / "store") ||
           fs::is_regular_file(folder / "catalog.db") ||
           std::ranges::all_of(fs::directory_iterator(folder),
                               [](const auto& entry) { return entry.path().filename() == "lost+found"; });
}

// A folder changes hands only after its content, so the user cannot swap an entry while root is walking it, and a start
// that is cut short is finished by the next.
void hand_over_tree(const base::Path& path, const DaemonUser& user) {
    struct stat status {};
    if (::lstat(path.c_str(), &status) != 0 || status.st_uid != 0) return;
    if (!S_ISDIR(status.st_mode) && status.st_nlink > 1) return;
    if (S_ISDIR(status.st_mode) && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0) {
        for (const auto& entry : fs::directory_iterator(path)) hand_over_tree(entry.path(), user);
    }
    if (::lchown(path.c_str(), user.id, status.st_gid == 0 ? user.group : status.st_gid) != 0)
        base::fail_errno("change the owner of", path.native());
}

std::optional<DaemonUser> choose_default_user(const base::ConfigTable& file, const base::Path& data) {
    std::optional<DaemonUser> user = user_of(::getpwnam(default_user));
    std::error_code ignored;
    if (!is_system_config(file) && !(user && owner_of(fs::weakly_canonical(data, ignored)) == user->id)) return {};
    if (user && em::can_switch_to(user->id, user->group)) return user;
    base::log_warning("running as root: {}",
                      user ? "this process is not allowed to become the user ckpt"
                           : "this machine has no user ckpt; make one with `useradd --system ckpt`");
    return {};
}

}  // namespace

DaemonUser parse_user(const std::string& text) {
    if (const auto user = user_of(::getpwnam(text.c_str()))) return *user;
    if (text.empty() || text.find_first_not_of("0123456789") != std::string::npos) {
        base::fail(Code::invalid, "this machine has no user {}; make one with `useradd --system`, or give a number",
                   base::quote(text));
    }
    const auto id = static_cast<uid_t>(base::parse_count(text, 0, INT32_MAX));
    return user_of(::getpwuid(id)).value_or(DaemonUser{id, id, text});
}

bool is_system_config(const base::ConfigTable& file) {
    std::error_code missing;
    return fs::equivalent(fs::absolute(file.file()).parent_path(), "/etc/ckpt", missing);
}

std::optional<DaemonUser> read_daemon_user(const base::ConfigTable& file, const base::Path& data) {
    const base::ConfigTable daemon = file.table("daemon");
    std::optional<DaemonUser> user = daemon.get("user", parse_user);
    if (!user) return ::geteuid() == 0 ? choose_default_user(file, data) : std::nullopt;
    if (user->id == ::geteuid()) return {};
    if (!em::can_switch_to(user->id, user->group))
        daemon.reject("user", "this process cannot become that user; start it as root, or as that user");
    return user;
}

void hand_over_folder(const base::Path& folder, mode_t mode, const DaemonUser& user) {
    base::Path real = fs::weakly_canonical(folder);
    if (!real.has_filename()) real = real.parent_path();
    if (!is_roots_all_the_way(fs::absolute(folder)) || !is_roots_all_the_way(real)) return;
    const mode_t mask = ::umask(022);  // the user must get through the folders above
    base::make_private_folder(real);
    ::umask(mask);
    if (!is_only_ours(real)) {
        base::fail(Code::invalid,
                   "{} is root's and may hold other files, so it is not given to the user {}; name a folder of its "
                   "own, or change its owner",
                   real.native(), user.name);
    }
    if (!base::File::open(real, O_RDONLY | O_DIRECTORY).try_lock(base::File::Lock::exclusive))
        base::fail(Code::conflict, "another daemon is using {}", real.native());
    fs::permissions(real, static_cast<fs::perms>(mode));
    hand_over_tree(real, user);
}

void become(const DaemonUser& user) {
    if (!em::switch_to(user.id, user.group)) base::fail_errno("become the user", user.name);
    ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    // The owner's command inherits these variables. No other thread runs yet, so setting them is safe.
    for (const char* name : {"USER", "LOGNAME"}) ::setenv(name, user.name.c_str(), 1);
    ::unsetenv("HOME");
    base::log_info("running as the user {}", user.name);
}

}  // namespace ckpt::daemons
