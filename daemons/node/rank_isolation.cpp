#include "daemons/node/rank_isolation.h"

#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "em/agent/agent.h"
#include "em/isolation/user_switch.h"

namespace ckpt::daemons {
namespace {

namespace fs = std::filesystem;

// These ids lie above what useradd, /etc/subuid, SSSD and systemd hand out, and below 2^31, which some programs take
// for negative.
constexpr adr::IdRange default_ids{2'100'000'000, 2'100'065'535};

// The ranks work beside the data folder and not inside it, since no rank may enter that.
base::Path default_work_folder(const base::Path& data) {
    const base::Path normal = data.lexically_normal();
    return (normal.has_filename() ? normal : normal.parent_path()).native() + "-work";
}

// Describes a user or a group whose id is in the range, or returns "". It sees only the accounts that the machine will
// list.
std::string find_account_in(const em::RankIds& ids) {
    std::string found;
    for (const passwd* user = nullptr; found.empty() && (user = ::getpwent()) != nullptr;) {
        if (ids.contains(user->pw_uid)) found = "the user " + base::quote(user->pw_name);
    }
    ::endpwent();
    for (const group* entry = nullptr; found.empty() && (entry = ::getgrent()) != nullptr;) {
        if (ids.contains(entry->gr_gid)) found = "the group " + base::quote(entry->gr_name);
    }
    ::endgrent();
    return found;
}

std::string find_obstacle(const em::RankIds& ids, const DaemonConfig& daemon) {
    if (::geteuid() != 0) return "it was not started as root";
    if (daemon.user && (ids.contains(daemon.user->id) || ids.contains(daemon.user->group)))
        return "rank_ids includes the node's own user or group";
    if (const std::string account = find_account_in(ids); !account.empty()) return "rank_ids includes " + account;
    if (!em::can_switch_to(ids.first, ids.first) || !em::can_switch_to(ids.last, ids.last)) {
        return fmt::format(
            "it is not allowed to use the ids {}-{}; in a container, set rank_ids to some that are mapped", ids.first,
            ids.last);
    }
    return "";
}

void require_way_to(const base::Path& folder) {
    if ((fs::status(folder).permissions() & fs::perms::others_exec) == fs::perms::none)
        base::fail(base::Code::denied, "other users cannot enter {}", folder.native());
    if (folder.has_relative_path()) require_way_to(folder.parent_path());
}

void prepare_work_folder(const base::Path& work) {
    const base::Path own = em::ranks_folder_in(work);
    const mode_t mask = ::umask(022);
    const auto made = base::capture([&] { base::make_private_folder(own); });
    ::umask(mask);
    made.value();
    fs::permissions(own, fs::perms::owner_all | fs::perms::group_exec | fs::perms::others_exec);
    require_way_to(own);
    require_way_to(fs::canonical(own));
}

// Separate users protect nothing if the fragments or the key are open to all. So close the one, and warn of the other.
void close_to_ranks(const base::Path& data, const base::Path& key_file) {
    fs::permissions(data, fs::perms::group_all | fs::perms::others_all, fs::perm_options::remove);
    std::error_code hidden;
    const fs::file_status key = fs::status(key_file, hidden);
    if (!hidden && (key.permissions() & fs::perms::others_read) != fs::perms::none)
        base::log_warning("every user, ranks included, may read {0}; run `chmod 600 {0}`", key_file.native());
}

}  // namespace

RankIsolation::RankIsolation(const base::ConfigTable& file, const adr::NodeConfig& config, const DaemonConfig& daemon)
    : file_(file),
      is_required_(config.rank_ids.has_value()),
      work_(config.work.value_or(default_work_folder(config.data))) {
    if (config.slots == 0) return;
    const adr::IdRange range = config.rank_ids.value_or(default_ids);
    const em::RankIds ids{range.first, range.last};
    if (range.is_none()) {
        obstacle_ = "rank_ids is \"none\"";
    } else if (::geteuid() == 0 && !is_required_ && !daemon.user && !is_system_config(file)) {
        obstacle_ = "its config is not in /etc/ckpt, and sets neither [daemon] user nor [node] rank_ids";
    } else if (const std::string obstacle = find_obstacle(ids, daemon); !obstacle.empty()) {
        give_up(obstacle);
    } else {
        starter_.emplace(ids, daemon.user ? daemon.user->id : 0, config.idle_priority);
    }
    if (!daemon.user || (!starter_ && !config.work)) return;
    hand_over_folder(config.data, 0700, *daemon.user);  // first, since the other may be inside it
    // A failure shows again when the folder is first used.
    base::capture([&] { hand_over_folder(em::ranks_folder_in(work_), 0711, *daemon.user); });
}

void RankIsolation::complete(adr::NodeConfig& config) {
    if (starter_) {
        close_to_ranks(config.data, file_.table("cluster").path("key_file").value_or(""));
        if (const auto prepared = base::capture([&] { prepare_work_folder(work_); }); prepared.ok()) {
            config.work = work_;
        } else {
            give_up(fmt::format("{}; set [node] work to a folder that all can enter", prepared.error().what()));
        }
    }
    config.ranks_share_user = config.slots > 0 && !starter_;
    if (config.ranks_share_user)
        base::log_warning("ranks run as the node's own user, and can read its key and fragments: {}", obstacle_);
}

void RankIsolation::give_up(const std::string& obstacle) {
    if (is_required_) file_.table("node").reject("rank_ids", "the node cannot run ranks as these users: " + obstacle);
    obstacle_ = obstacle;
    starter_.reset();
}

}  // namespace ckpt::daemons
