// Serves `ckpt backup`: copies the manager's state as it is at one moment, while the manager goes on.
#pragma once

#include <future>
#include <memory>

#include "common/net/rpc/server.h"
#include "daemons/storage/data_folder.h"
#include "em/logs/log_space.h"
#include "schemas/backup.h"

namespace ckpt::daemons {

// A thread copies the databases into a folder beside them, from snapshots that the first request takes. Log files are
// only ever appended to, so they are read where they are, and merely kept from being deleted. There is one backup at
// a time, and it ends when its caller goes away.
class BackupService {
public:
    BackupService(base::EventLoop& loop, net::Server& server, const base::PublicKey& own_key, DataFolder& data,
                  em::LogSpace& logs);
    ~BackupService() { end(); }

private:
    struct Source {
        std::string name;  // in the backup
        base::Path path;
        std::uint64_t size_bytes = 0;
    };

    struct Backup {
        base::LeaseId id{};
        std::function<bool()> is_connected{};
        std::shared_ptr<void> kept_logs{};
        std::vector<Source> sources{};
        std::future<std::vector<Source>> copies{};  // of the databases, until they have joined the sources
        base::WorkerPool copier{1};
    };

    schemas::ReadBackup::Reply read(const net::Caller& caller, const schemas::ReadBackup& request);
    void begin(const base::LeaseId& id);
    schemas::ReadBackup::Reply read_chunk(std::uint64_t file, std::uint64_t offset) const;
    bool is_copying() const;
    void end();

    base::PublicKey own_key_;
    DataFolder& data_;
    em::LogSpace& logs_;
    base::Path drafts_;
    std::unique_ptr<Backup> backup_;
    base::Subscription timer_;
};

}  // namespace ckpt::daemons
