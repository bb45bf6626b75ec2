#include "libckpt/store/embedded_cluster.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <thread>

#include "common/base/error.h"
#include "common/base/log.h"
#include "common/base/os/file_systems.h"
#include "common/base/text.h"

namespace ckpt::store {

using namespace std::chrono_literals;
using Lock = base::File::Lock;

namespace {

// Anyone can make a folder of this name in /var/tmp, and the cluster keeps its key and the checkpoints in it.
void require_own_folder(const base::Path& folder) {
    struct stat status {};
    if (::lstat(folder.c_str(), &status) != 0) base::fail_errno("examine", folder.native());
    if (S_ISDIR(status.st_mode) && status.st_uid == ::geteuid() && (status.st_mode & 077U) == 0) return;
    base::fail(base::Code::denied,
               "{} is not a private folder of yours, so the embedded cluster cannot use it; set XDG_STATE_HOME to a "
               "folder on a local disk",
               folder.native());
}

// The host raises its soft limit to the hard one. With too few descriptors it would start, but its manager and its node
// could not connect to each other, and neither would know why.
void require_descriptors_for_host() {
    constexpr rlim_t least_descriptors = 56;
    rlimit limit{};
    if (::getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_max >= least_descriptors) return;
    base::fail(base::Code::exhausted,
               "the embedded cluster needs {} open files, and may have only {}; raise the limit with `ulimit -n`",
               least_descriptors, limit.rlim_max);
}

}  // namespace

EmbeddedFolder find_embedded_folder() {
    const base::Path usual = base::user_folder("XDG_STATE_HOME", ".local/state") / "ckpt";
    const char* network = base::network_file_system_at(usual);
    // On some network file systems a cluster does work from one machine. Where one exists, its checkpoints stay in use.
    std::error_code missing;
    if (network == nullptr || std::filesystem::exists(usual / "manager/catalog.db", missing)) return {usual};
    // Not TMPDIR, which a batch system changes and empties for every job.
    return {fmt::format("/var/tmp/ckpt-{}", ::geteuid()), fmt::format("{} is on {}", usual.native(), network)};
}

base::File EmbeddedFiles::gate() const {
    return base::File::open(folder / "gate.lock", O_RDWR | O_CREAT);
}

base::File EmbeddedFiles::users() const {
    return base::File::open(folder / "users.lock", O_RDWR | O_CREAT);
}

base::File EmbeddedFiles::host() const {
    return base::File::open(folder / "host.lock", O_RDWR | O_CREAT);
}

EmbeddedCluster::EmbeddedCluster(const base::Path& ckpt_program) {
    base::make_private_folder(files_.folder);
    if (!folder_.why_not_usual.empty()) require_own_folder(files_.folder);
    const base::File gate = files_.gate();
    gate.lock(Lock::exclusive);
    hold_ = files_.users();
    hold_.lock(Lock::shared);
    if (!files_.has_host()) start_host(ckpt_program);
}

void EmbeddedCluster::start_host(const base::Path& ckpt_program) {
    require_descriptors_for_host();
    base::Pipe ready = base::make_pipe();
    const base::File log = base::File::open(files_.log(), O_WRONLY | O_CREAT | O_TRUNC);
    host_ = std::make_unique<base::ChildProcess>(base::ProcessSpec{.program = ckpt_program,
                                                                   .arguments = {"ckpt", "embedded", files_.folder},
                                                                   .environment = base::current_environment(),
                                                                   .folder = "/",
                                                                   .output = ready.write_end.descriptor(),
                                                                   .errors = log.descriptor(),
                                                                   .tie = base::Tie::none});
    ready.write_end.close();
    std::array<std::byte, 1> sign{};
    if (ready.read_end.read(sign) == 1) return;
    host_->wait();
    base::fail(base::Code::failed, "the embedded cluster did not start: {}",
               base::last_line(base::read_file(files_.log())));
}

EmbeddedCluster::~EmbeddedCluster() {
    try {
        hold_.close();
        for (;; std::this_thread::sleep_for(5ms)) {
            const base::File gate = files_.gate();
            gate.lock(Lock::exclusive);
            if (!files_.has_host()) break;
            if (files_.has_users()) return;
        }
        if (host_) host_->wait();
    } catch (const base::Error& error) {
        base::log_warning("{}", error.what());
    }
}

void EmbeddedCluster::warn() const {
    base::log_info("no cluster is configured, so checkpoints go to {} and do not survive the loss of this machine",
                   files_.folder.native());
    if (folder_.why_not_usual.empty()) return;
    base::log_info("that folder is used because {}; to pick another local one, set XDG_STATE_HOME",
                   folder_.why_not_usual);
}

}  // namespace ckpt::store
