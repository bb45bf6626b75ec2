#include "daemons/storage/restore.h"

#include <fcntl.h>

#include <algorithm>

#include "cdrm/repair/catch_up.h"
#include "common/base/log.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "daemons/storage/data_folder.h"
#include "em/restored_runs.h"

namespace ckpt::daemons {
namespace {

namespace fs = std::filesystem;

// The backup is unpacked into the first folder. Renaming that to the second is the point of no return.
constexpr const char* unpacking = "restore-draft";
constexpr const char* unpacked = "restore-ready";
// This folder inside it takes the old files, and leaves it once it has them all.
constexpr const char* replaced = "replaced";

bool belongs_in_backup(const base::Path& name) {
    const std::string last = name.filename();
    const bool is_number = !last.empty() && last.find_first_not_of("0123456789") == std::string::npos;
    return name == data_files::catalog || name == data_files::members || name == data_files::events ||
           (name.parent_path() == data_files::logs && is_number);
}

void unpack(BackupReader& backup, const base::PublicKey& own_key, const base::Path& draft) {
    for (bool is_whole = false; !is_whole;) {
        const schemas::BackupChunk chunk = backup.next();
        if (chunk.manager != own_key) {
            base::fail(base::Code::invalid,
                       "the backup is that of another cluster, whose manager has the key {}; use that manager's config "
                       "and key",
                       chunk.manager.hex());
        }
        for (const schemas::BackupPiece& piece : chunk.pieces) {
            if (!belongs_in_backup(piece.file)) {
                base::fail(base::Code::invalid,
                           "the backup holds {}, which this release does not know; upgrade gridckpt",
                           base::quote(piece.file));
            }
            base::File::open(draft / piece.file, O_WRONLY | O_CREAT)
                .write_at(piece.offset, base::bytes_of(piece.bytes));
        }
        is_whole = chunk.last;
    }
    if (!fs::exists(draft / data_files::catalog)) base::fail(base::Code::damaged, "the backup holds no catalog");
}

void prepare_to_catch_up(const base::Path& draft) {
    cdrm::CatalogFile file(draft / data_files::catalog);
    if (!file.is_writable()) base::fail(base::Code::damaged, "the catalog in the backup is damaged; use another");
    cdrm::Catalog catalog(file);
    em::DiskLogFolder logs(draft / data_files::logs);
    em::JobTable table(catalog, logs, UINT64_MAX);
    catalog.transaction([&] {
        cdrm::CatchUp::mark_as_restored(catalog);
        em::interrupt_restored_runs(table);
    });
}

// Otherwise going back to a backup would let in again whoever has been revoked since.
void carry_members_over(const base::Path& from, const base::Path& to) {
    cdrm::MemberStore present(from);
    cdrm::MemberStore restored(to);
    const std::vector<schemas::MemberRecord> backed_up = restored.members();
    restored.transaction([&] {
        for (const schemas::MemberRecord& member : present.members()) {
            if (member.revoked_unix_ms != 0 ||
                std::ranges::count(backed_up, member.key, &schemas::MemberRecord::key) == 0)
                restored.store(member);
        }
        for (const std::string& job : present.side_jobs()) restored.set_program_of(job, present.program_of(job));
        const std::vector<schemas::MemberInvitation> invitations = restored.invitations();
        for (schemas::MemberInvitation invitation : present.invitations()) {
            const auto other = std::ranges::find(invitations, invitation.key, &schemas::MemberInvitation::key);
            if (other != invitations.end()) {
                invitation.used = std::max(invitation.used, other->used);
                invitation.expires_unix_ms = std::min(invitation.expires_unix_ms, other->expires_unix_ms);
            }
            restored.store(invitation);
        }
    });
}

void set_old_files_aside(const base::Path& folder, const base::Path& aside) {
    for (const char* name : {data_files::catalog, data_files::members, data_files::events, data_files::logs,
                             data_files::released_jobs, data_files::released_federation}) {
        for (const char* ending : data_files::sqlite_endings) {
            const std::string file = std::string(name) + ending;
            if (fs::exists(folder / file)) fs::rename(folder / file, aside / file);
        }
    }
    base::sync_folder(aside);
    base::sync_folder(folder);
    if (fs::is_empty(aside)) {
        fs::remove(aside);
    } else {
        const base::Path kept = folder / fmt::format("{}-{}", replaced, base::unix_ms());
        fs::rename(aside, kept);
        base::log_info("what the data folder held before is now in {}; delete that when all is well", kept.native());
    }
    base::sync_folder(aside.parent_path());
    base::sync_folder(folder);
}

}  // namespace

void restore_backup(const base::Path& folder, BackupReader& backup, const base::PublicKey& own_key) {
    finish_restore(folder);
    const base::Path draft = folder / unpacking;
    base::make_private_folder(draft / data_files::logs);
    base::make_private_folder(draft / replaced);
    try {
        unpack(backup, own_key, draft);
        prepare_to_catch_up(draft);
        const base::Path members = folder / data_files::members;
        if (!fs::exists(members) ||
            !base::capture([&] { carry_members_over(members, draft / data_files::members); }).ok())
            base::log_warning("members are as in the backup: revoke again whoever was revoked since it was taken");
        base::sync_file_system(draft);
    } catch (...) {
        base::remove_tree(draft);
        throw;
    }
    fs::rename(draft, folder / unpacked);
    base::sync_folder(folder);
    finish_restore(folder);
    base::log_info("restored the backup, with its peers and their terms: repeat any `ckpt peer` command given since");
}

void finish_restore(const base::Path& folder) {
    base::remove_tree(folder / unpacking);
    const base::Path ready = folder / unpacked;
    if (!fs::exists(ready)) return;
    if (fs::exists(ready / replaced)) set_old_files_aside(folder, ready / replaced);
    for (const base::Path& file : std::vector<base::Path>(fs::directory_iterator(ready), {}))
        fs::rename(file, folder / file.filename());
    base::sync_folder(folder);
    fs::remove(ready);
}

}  // namespace ckpt::daemons
