#include "daemons/storage/backup_service.h"

#include <fcntl.h>

#include <map>

#include "cdrm/catalog/catalog_schema.h"

namespace ckpt::daemons {

using namespace std::chrono_literals;

BackupService::BackupService(base::EventLoop& loop, net::Server& server, const base::PublicKey& own_key,
                             DataFolder& data, em::LogSpace& logs)
    : own_key_(own_key), data_(data), logs_(logs), drafts_(data.path / "backup-drafts") {
    end();
    server.answer<schemas::ReadBackup>(
        {schemas::Role::admin},
        [this](const net::Caller& caller, const schemas::ReadBackup& request) { return read(caller, request); });
    timer_ = loop.every(1s, [this] {
        if (backup_ && !is_copying() && !backup_->is_connected()) end();
    });
}

bool BackupService::is_copying() const {
    return backup_->copies.valid() && backup_->copies.wait_for(0s) != std::future_status::ready;
}

void BackupService::end() {
    backup_.reset();
    base::remove_tree(drafts_);
}

void BackupService::begin(const base::LeaseId& id) {
    // The backup might replace a good one, and a catalog that cannot be written may be damaged.
    data_.catalog.database().require_writable();
    base::make_private_folder(drafts_);
    auto snapshots = std::make_shared<std::map<std::string, base::DatabaseSnapshot>>();
    for (const char* name : {data_files::catalog, data_files::members, data_files::events}) {
        if (std::filesystem::exists(data_.path / name)) snapshots->try_emplace(name, data_.path / name);
    }
    auto backup = std::make_unique<Backup>();
    backup->id = id;
    backup->kept_logs = logs_.keep_files();
    for (const auto& [file, size_bytes] : logs_.files()) {
        const base::Path name = base::Path(data_files::logs) / std::to_string(file);
        std::error_code missing;
        const std::uint64_t on_disk = std::filesystem::file_size(data_.path / name, missing);
        if (!missing) backup->sources.push_back({name, data_.path / name, std::min(size_bytes, on_disk)});
    }

    const auto copy = std::make_shared<std::packaged_task<std::vector<Source>()>>([snapshots, drafts = drafts_] {
        const auto taken = std::move(*snapshots);  // an open snapshot keeps its database's log from being reused
        std::vector<Source> copies;
        for (const auto& [name, snapshot] : taken) {
            snapshot.copy_to(drafts / name);
            if (name == data_files::catalog) {
                base::Database(drafts / name, cdrm::catalog_migrations(), "so is the catalog that it copies").check();
            }
            copies.push_back({name, drafts / name, std::filesystem::file_size(drafts / name)});
        }
        return copies;
    });
    backup->copies = copy->get_future();
    backup->copier.post([copy] { (*copy)(); });
    backup_ = std::move(backup);
}

schemas::ReadBackup::Reply BackupService::read(const net::Caller& caller, const schemas::ReadBackup& request) {
    if (!backup_ || backup_->id != request.id) {
        if (request.file != 0 || request.offset != 0)
            base::fail(base::Code::unavailable, "the backup was broken off, at the manager's end; take it again");
        if (backup_ && (is_copying() || backup_->is_connected()))
            base::fail(base::Code::try_again, "another backup is being taken");
        end();
        begin(request.id);
    }
    backup_->is_connected = caller.is_connected;
    if (is_copying()) return {};
    try {
        if (backup_->copies.valid()) {
            for (Source& copy : backup_->copies.get()) backup_->sources.push_back(std::move(copy));
        }
        return read_chunk(request.file, request.offset);
    } catch (...) {
        end();
        throw;
    }
}

schemas::ReadBackup::Reply BackupService::read_chunk(std::uint64_t file, std::uint64_t offset) const {
    constexpr std::size_t most_pieces = 256;
    const std::vector<Source>& sources = backup_->sources;
    schemas::BackupChunk chunk{.manager = own_key_};
    for (std::uint64_t left = base::MiB; left > 0 && file < sources.size() && chunk.pieces.size() < most_pieces;) {
        const Source& source = sources[file];
        std::string bytes(std::min(left, source.size_bytes - std::min(offset, source.size_bytes)), '\0');
        if (base::File::open(source.path, O_RDONLY).read_at(offset, std::as_writable_bytes(std::span(bytes))) !=
            bytes.size())
            base::fail(base::Code::failed, "{} has shrunk during the backup", source.path.native());
        const std::uint64_t start = std::exchange(offset, offset + bytes.size());
        left -= bytes.size();
        chunk.pieces.push_back({source.name, start, std::move(bytes)});
        if (offset < source.size_bytes) continue;
        ++file;
        offset = 0;
    }
    chunk.last = file >= sources.size();
    return {true, std::move(chunk), file, offset};
}

}  // namespace ckpt::daemons
