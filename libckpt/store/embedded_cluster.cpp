#include "libckpt/store/embedded_cluster.h"

#include <fcntl.h>

#include <array>
#include <thread>

#include "common/base/error.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::store {

using namespace std::chrono_literals;
using Lock = base::File::Lock;

base::File EmbeddedFiles::gate() const {
    return base::File::open(folder / "gate.lock", O_RDWR | O_CREAT);
}

base::File EmbeddedFiles::users() const {
    return base::File::open(folder / "users.lock", O_RDWR | O_CREAT);
}

base::File EmbeddedFiles::host() const {
    return base::File::open(folder / "host.lock", O_RDWR | O_CREAT);
}

EmbeddedCluster::EmbeddedCluster(const base::Path& ckpt_program)
    : files_{base::user_folder("XDG_STATE_HOME", ".local/state") / "ckpt"} {
    base::make_private_folder(files_.folder);
    const base::File gate = files_.gate();
    gate.lock(Lock::exclusive);
    hold_ = files_.users();
    hold_.lock(Lock::shared);
    if (!files_.has_host()) start_host(ckpt_program);
}

void EmbeddedCluster::start_host(const base::Path& ckpt_program) {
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
}

}  // namespace ckpt::store
