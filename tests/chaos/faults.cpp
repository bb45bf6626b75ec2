#include "tests/chaos/faults.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <csignal>

#include "common/base/result.h"

namespace ckpt::chaos {
namespace {

Fault kill_daemon(Site& site, int host) {
    site.cluster.kill(host);
    return {host == 0 ? "manager killed" : "node killed", [&site, host] { site.cluster.start(host); }};
}

Fault wipe(Site& site, int host) {
    const Fault killed = kill_daemon(site, host);
    tests::await("the ranks to end with their node", [&] { return site.cluster.processes_on(host).empty(); });
    std::filesystem::remove_all(site.cluster.data_folder(host));
    return {"node wiped", killed.end};
}

Fault freeze(const char* name, const std::vector<pid_t>& processes) {
    for (const pid_t process : processes) ::kill(process, SIGSTOP);
    return {name, [processes] {
                for (const pid_t process : processes) ::kill(process, SIGCONT);
            }};
}

Fault cut_off(Site& site, int host, const char* name, const std::string& addresses) {
    site.cluster.cut_off(host, addresses);
    return {name, [&site, host] { site.cluster.reconnect(host); }};
}

// The file stays open, so that a rebuilt one cannot get its inode's number.
Fault flip_bit(Site& site, int host) {
    const std::vector<base::Path> files = tests::files_in(site.cluster.data_folder(host) / "fragments");
    if (files.empty()) return {};
    const base::Path& path = files[site.draw(files.size())];
    const auto opened = base::capture([&] { return std::make_shared<base::File>(base::File::open(path, O_RDWR)); });
    if (!opened.ok()) return {};
    const std::shared_ptr<base::File>& file = opened.value();
    const std::uint64_t offset = site.draw(file->size());
    std::array<std::byte, 1> byte{};
    file->read_at(offset, byte);
    byte[0] ^= std::byte{1} << site.draw(8);
    file->write_at(offset, byte);
    file->sync();
    const auto is_gone = [file, path] {
        struct stat flipped {};
        struct stat now {};
        return ::fstat(file->descriptor(), &flipped) != 0 || ::stat(path.c_str(), &now) != 0 ||
               now.st_ino != flipped.st_ino;
    };
    return {.name = "bit flipped", .is_noticed = is_gone};
}

}  // namespace

Fault strike_node(Site& site, int host) {
    switch (site.draw(6)) {
        case 0:
            return kill_daemon(site, host);
        case 1:
            return wipe(site, host);
        case 2:
            return freeze("node frozen", site.cluster.processes_on(host));
        case 3:
            return cut_off(site, host, "node cut off", "0.0.0.0/0");
        case 4:
            return cut_off(site, host, "node cut off from the manager", tests::NetworkCluster::address(0));
        default:
            return flip_bit(site, host);
    }
}

Fault strike_manager(Site& site) {
    return site.draw(3) != 0 ? kill_daemon(site, 0) : freeze("manager frozen", {site.cluster.pid(0)});
}

Fault kill_a_rank(Site& site) {
    std::vector<pid_t> ranks;
    for (int host = 1; host <= Site::nodes; ++host) {
        for (const pid_t process : site.cluster.processes_on(host)) {
            const auto name = base::capture([&] { return base::read_file(fmt::format("/proc/{}/comm", process)); });
            if (name.ok() && name.value() == "chaos_worker\n") ranks.push_back(process);
        }
    }
    if (ranks.empty()) return {};
    ::kill(ranks[site.draw(ranks.size())], SIGKILL);
    return {"rank killed"};
}

}  // namespace ckpt::chaos
