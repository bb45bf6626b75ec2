#include "cdrm/access/member_store.h"

#include <array>

#include "common/base/result.h"

namespace ckpt::cdrm {
namespace {

// A column whose comment names a struct holds that record from schemas/.
constexpr std::array member_migrations = {R"sql(
CREATE TABLE members (  -- never deleted, so that a revoked key stays so
    key BLOB PRIMARY KEY,
    record BLOB NOT NULL  -- MemberRecord
) WITHOUT ROWID;

CREATE TABLE invitations (
    key BLOB PRIMARY KEY,
    record BLOB NOT NULL  -- MemberInvitation
) WITHOUT ROWID;

CREATE TABLE side_jobs (
    name TEXT PRIMARY KEY,
    program TEXT NOT NULL
) WITHOUT ROWID;
)sql"};

template <typename Record>
std::vector<Record> select(base::Database& database, std::string_view sql) {
    std::vector<Record> records;
    database.each(sql, {}, [&](const base::SqlRow& row) { records.push_back(schemas::decode<Record>(row.blob(0))); });
    return records;
}

}  // namespace

MemberStore::MemberStore(const base::Path& file)
    : database_(file, member_migrations, "put a copy of it back, or start the manager with `--restore BACKUP`") {}

void MemberStore::transaction(const std::function<void()>& work) {
    database_.transaction(work);
    // The change is durable in the log even if this fails.
    base::capture([&] { database_.integer("PRAGMA wal_checkpoint(TRUNCATE)"); });
}

std::vector<schemas::MemberRecord> MemberStore::members() {
    return select<schemas::MemberRecord>(database_, "SELECT record FROM members");
}

void MemberStore::store(const schemas::MemberRecord& member) {
    database_.run("INSERT OR REPLACE INTO members VALUES (?, ?)", {member.key, base::bytes_of(encode(member))});
}

std::vector<schemas::MemberInvitation> MemberStore::invitations() {
    return select<schemas::MemberInvitation>(database_, "SELECT record FROM invitations");
}

void MemberStore::store(const schemas::MemberInvitation& invitation) {
    database_.run("INSERT OR REPLACE INTO invitations VALUES (?, ?)",
                  {invitation.key, base::bytes_of(encode(invitation))});
}

void MemberStore::erase_invitation(const base::PublicKey& key) {
    database_.run("DELETE FROM invitations WHERE key = ?", {key});
}

std::string MemberStore::program_of(const std::string& job) {
    std::string program;
    database_.each("SELECT program FROM side_jobs WHERE name = ?", {job},
                   [&](const base::SqlRow& row) { program = row.text(0); });
    return program;
}

void MemberStore::set_program_of(const std::string& job, const std::string& program) {
    if (program.empty()) {
        database_.run("DELETE FROM side_jobs WHERE name = ?", {job});
    } else {
        database_.run("INSERT OR REPLACE INTO side_jobs VALUES (?, ?)", {job, program});
    }
}

}  // namespace ckpt::cdrm
