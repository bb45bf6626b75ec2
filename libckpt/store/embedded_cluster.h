// The one-machine cluster that stands in when there is no config.
//
// One host process serves every command that is using it, so `ckpt jobs` works beside `ckpt run`. The first user
// starts it, and it ends after the last. File locks keep the count, because they stay right through kill -9.
#pragma once

#include <memory>

#include "common/base/os/child_process.h"

namespace ckpt::store {

struct EmbeddedFiles {
    base::Path folder;

    base::Path client_config() const { return folder / "client.toml"; }
    base::Path log() const { return folder / "log"; }

    base::File gate() const;   // held exclusively to join, to count the users, and while the host ends
    base::File users() const;  // held shared by each user
    base::File host() const;   // held exclusively by the host

    // The caller must hold the gate for these two.
    bool has_users() const { return !users().try_lock(base::File::Lock::exclusive); }
    bool has_host() const { return !host().try_lock(base::File::Lock::exclusive); }
};

struct EmbeddedFolder {
    base::Path path;
    std::string why_not_usual{};  // set when the usual folder was passed over
};

// The usual folder is under the user's home. SQLite cannot work on a network file system, and machines that share a
// home would share one cluster's files, so in that case it is a folder of the user's own in /var/tmp. Creates nothing.
EmbeddedFolder find_embedded_folder();

// One user's hold on the cluster.
class EmbeddedCluster {
public:
    // Returns once the cluster is ready.
    explicit EmbeddedCluster(const base::Path& ckpt_program);
    // The last user waits for the host to end.
    ~EmbeddedCluster();

    const EmbeddedFiles& files() const { return files_; }
    // Says where the data goes, and that it will not survive the loss of this machine.
    void warn() const;

private:
    void start_host(const base::Path& ckpt_program);

    EmbeddedFolder folder_ = find_embedded_folder();
    EmbeddedFiles files_{folder_.path};
    base::File hold_;
    std::unique_ptr<base::ChildProcess> host_;
};

}  // namespace ckpt::store
