#include "common/base/os/database.h"

#include <SQLiteCpp/Backup.h>
#include <SQLiteCpp/SQLiteCpp.h>
#include <linux/magic.h>
#include <sqlite3.h>
#include <sys/vfs.h>

#include <cerrno>
#include <map>
#include <system_error>
#include <vector>

#include "common/base/text.h"

namespace ckpt::base {
namespace {

constexpr int lock_wait_ms = 5000;

void refuse_network_file_system(const Path& path) {
    struct statfs info {};
    if (::statfs(path.parent_path().c_str(), &info) == 0 && info.f_type == NFS_SUPER_MAGIC) {
        fail(Code::invalid, "{} is on NFS, where SQLite's write-ahead log does not work; use a local disk",
             path.native());
    }
}

void bind_argument(SQLite::Statement& statement, int index, const SqlValue& argument) {
    if (const auto* number = std::get_if<std::int64_t>(&argument.value)) {
        statement.bind(index, *number);
    } else if (const auto* text = std::get_if<std::string_view>(&argument.value)) {
        statement.bind(index, std::string(*text));
    } else {
        // A null pointer would bind NULL rather than an empty blob.
        const ByteView blob = std::get<ByteView>(argument.value);
        statement.bind(index, blob.empty() ? static_cast<const void*>("") : blob.data(), static_cast<int>(blob.size()));
    }
}

Error damaged_database(const Path& path, std::string_view finding, const std::string& remedy) {
    return {Code::damaged, fmt::format("{} on {} is damaged ({}); {}", path.native(), host_name(), finding, remedy)};
}

// `system_error` is the errno behind an I/O error, or 0.
Error explain_sqlite_error(const SQLite::Exception& error, int system_error, const Path& path,
                           const std::string& damage_remedy) {
    const int code = error.getErrorCode() & 0xff;
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) return damaged_database(path, error.what(), damage_remedy);
    if (code != SQLITE_IOERR && code != SQLITE_CANTOPEN) system_error = 0;
    if (code == SQLITE_FULL || system_error == ENOSPC || system_error == EDQUOT) {
        return {Code::no_space, fmt::format("cannot write {} on {}: the disk is full; free some space there",
                                            path.native(), host_name())};
    }
    const std::string cause = system_error != 0 ? std::generic_category().message(system_error) : error.what();
    return {Code::failed, fmt::format("cannot use the database {} on {}: {}; check that file and its disk",
                                      path.native(), host_name(), cause)};
}

// SQLite undoes such a statement by itself, and the file is as sound as before.
bool is_fault_of_statement(const SQLite::Exception& error) {
    const int code = error.getErrorCode() & 0xff;
    return code == SQLITE_TOOBIG ||
           (code == SQLITE_CONSTRAINT && error.getExtendedErrorCode() != SQLITE_CONSTRAINT_COMMITHOOK);
}

}  // namespace

std::int64_t SqlRow::integer(int column) const {
    return statement_.getColumn(column).getInt64();
}

ByteView SqlRow::blob(int column) const {
    const SQLite::Column value = statement_.getColumn(column);
    const auto* start = static_cast<const std::byte*>(value.getBlob());
    return {start, static_cast<std::size_t>(value.getBytes())};
}

struct Database::State {
    Error explain(const SQLite::Exception& error) const {
        const int system_error = connection ? sqlite3_system_errno(connection->getHandle()) : 0;
        return explain_sqlite_error(error, system_error, path, damage_remedy);
    }

    // Once the handler has shut the database, callers get its refusal, which says what happens next.
    [[noreturn]] void report_failure(const Error& error) const {
        if (on_failure && access == Access::all) on_failure(error);
        throw Error(access == Access::none ? *refusal : error);
    }

    template <typename Call>
    auto guard(const Call& call) const {
        try {
            return call();
        } catch (const SQLite::Exception& error) {
            if (is_fault_of_statement(error)) throw explain(error);
            report_failure(explain(error));
        }
    }

    Path path;
    std::string damage_remedy;
    std::optional<SQLite::Database> connection{};
    std::map<std::string, SQLite::Statement, std::less<>> statements{};
    bool in_transaction = false;
    std::vector<std::function<void()>> commit_actions{};
    std::function<void(const Error&)> on_failure{};
    Access access = Access::all;
    std::optional<Error> refusal{};
};

Database::Database(const Path& path, std::span<const char* const> migrations, std::string damage_remedy)
    : state_(new State{path, std::move(damage_remedy)}) {
    refuse_network_file_system(path);
    state_->guard([&] {
        state_->connection.emplace(path.native(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE, lock_wait_ms);
        state_->connection->exec(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; "
            "PRAGMA journal_size_limit = 8388608");
        // The log is emptied at the close, but it and its index stay, so that opening needs no room on a full disk.
        int persists = 1;
        sqlite3_file_control(state_->connection->getHandle(), "main", SQLITE_FCNTL_PERSIST_WAL, &persists);
    });
    const auto found = static_cast<std::size_t>(*integer("PRAGMA user_version"));
    if (found > migrations.size()) {
        fail(Code::invalid, "{} has schema version {}, and this release knows up to {}; upgrade gridckpt",
             path.native(), found, migrations.size());
    }
    for (std::size_t version = found; version < migrations.size(); ++version) {
        const std::string script = fmt::format("{}; PRAGMA user_version = {}", migrations[version], version + 1);
        transaction([&] { state_->guard([&] { state_->connection->exec(script); }); });
    }
}

Database::~Database() = default;

int Database::run(std::string_view sql, SqlValues values) {
    require_writable();
    each(sql, values, [](const SqlRow&) {});
    return state_->connection->getChanges();
}

void Database::each(std::string_view sql, SqlValues values, const std::function<void(const SqlRow&)>& on_row) {
    if (state_->access == Access::none) throw Error(*state_->refusal);
    struct Use {
        SQLite::Statement& statement;
        ~Use() { statement.tryReset(); }
    };
    auto found = state_->statements.find(sql);
    if (found == state_->statements.end()) {
        const std::string text(sql);
        found = state_->guard([&] { return state_->statements.try_emplace(text, *state_->connection, text).first; });
    }
    const Use use{found->second};
    int index = 0;
    for (const SqlValue& value : values) state_->guard([&] { bind_argument(use.statement, ++index, value); });
    while (state_->guard([&] { return use.statement.executeStep(); })) on_row(SqlRow(use.statement));
}

std::optional<std::int64_t> Database::integer(std::string_view sql, SqlValues values) {
    std::optional<std::int64_t> result;
    each(sql, values, [&](const SqlRow& row) { result = row.integer(0); });
    return result;
}

std::vector<std::string> Database::texts(std::string_view sql, SqlValues values) {
    std::vector<std::string> result;
    each(sql, values, [&](const SqlRow& row) { result.push_back(row.text(0)); });
    return result;
}

void Database::transaction(const std::function<void()>& work) {
    State& state = *state_;
    require_writable();
    const bool is_outermost = !state.in_transaction;
    const int changes_before = state.connection->getTotalChanges();
    try {
        if (is_outermost) run("BEGIN");
        state.in_transaction = true;
        work();
        if (!is_outermost) return;
        run("COMMIT");
    } catch (...) {
        if (is_outermost) {
            state.in_transaction = false;
            state.commit_actions.clear();
            state.connection->tryExec("ROLLBACK");  // after some errors SQLite has done so already
        }
        if (state.connection->getTotalChanges() != changes_before) state.report_failure(current_error());
        throw;
    }
    state.in_transaction = false;

    // The change stands, so one action's error must not keep the others from telling of it.
    std::optional<Error> first_error;
    for (const std::function<void()>& action : std::exchange(state.commit_actions, {})) {
        try {
            action();
        } catch (...) {
            if (!first_error) first_error = current_error();
        }
    }
    if (first_error) throw Error(*first_error);
}

void Database::after_commit(std::function<void()> action) {
    if (!state_->in_transaction) return action();
    state_->commit_actions.push_back(std::move(action));
}

void Database::on_failure(std::function<void(const Error&)> handler) {
    state_->on_failure = std::move(handler);
}

void Database::restrict_to(Access access, const Error& refusal) {
    state_->access = access;
    state_->refusal = refusal;
}

void Database::lift_restriction() {
    state_->access = Access::all;
    sqlite3_db_release_memory(state_->connection->getHandle());
}

Database::Access Database::access() const {
    return state_->access;
}

void Database::require_writable() const {
    if (state_->access != Access::all) throw Error(*state_->refusal);
}

void Database::check() {
    const std::string finding = texts("PRAGMA quick_check(1)").at(0);
    if (finding != "ok")
        state_->report_failure(damaged_database(state_->path, last_line(finding), state_->damage_remedy));
}

void Database::fold_log() {
    state_->connection->tryExec("PRAGMA wal_checkpoint(PASSIVE)");
}

// A read transaction keeps the view that it had at its first read.
DatabaseSnapshot::DatabaseSnapshot(const Path& path) try
    : connection_(std::make_unique<SQLite::Database>(path.native(), SQLite::OPEN_READONLY, lock_wait_ms)) {
    connection_->exec("BEGIN; SELECT count(*) FROM sqlite_master");
} catch (const SQLite::Exception& error) {
    throw explain_sqlite_error(error, 0, path, "it cannot be copied");
}

DatabaseSnapshot::~DatabaseSnapshot() = default;

void DatabaseSnapshot::copy_to(const Path& target) const {
    try {
        SQLite::Database copy(target.native(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
        copy.exec("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
        if (SQLite::Backup(copy, *connection_).executeStep() != SQLITE_DONE)
            fail(Code::try_again, "{} is locked", connection_->getFilename());
    } catch (const SQLite::Exception& error) {
        throw explain_sqlite_error(error, 0, target, "the database that it copies may be damaged too");
    }
}

}  // namespace ckpt::base
