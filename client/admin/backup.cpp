#include "client/admin/backup.h"

#include "client/connection/connection.h"
#include "daemons/storage/backup_file.h"

namespace ckpt::admin {

std::uint64_t back_up(const base::Path& config_file, const base::Path& backup_file) {
    client::Connection connection(config_file);
    if (connection.is_embedded()) {
        base::fail(base::Code::invalid,
                   "there is no config, and so no manager to back up; pass --config with an admin's or the manager's");
    }
    connection.throw_on_interrupt();
    daemons::BackupWriter writer(backup_file);
    for (schemas::ReadBackup request{base::LeaseId::random()};;) {
        const schemas::ReadBackup::Reply reply = connection.ask(request);
        if (!reply.ready) {
            connection.session().loop().run_for(std::chrono::milliseconds(20));
            continue;
        }
        writer.append(reply.chunk);
        if (reply.chunk.last) return writer.size_bytes();
        request.file = reply.file;
        request.offset = reply.offset;
    }
}

}  // namespace ckpt::admin
