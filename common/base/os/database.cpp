#include "common/base/os/database.h"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include <map>

namespace ckpt::base {
namespace {

void refuse_network_file_system(const Path& path) {
    struct statfs info {};
    if (::statfs(path.parent_path().c_str(), &info) == 0 && info.f_type == NFS_SUPER_MAGIC) {
        fail(Code::invalid, "{} is on NFS, where SQLite's write-ahead log does not work; use a local disk",
             path.native());
    }
}

void bind(SQLite::Statement& statement, int index, const SqlValue& argument) {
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
    explicit State(const Path& path) : connection(path.native(), SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE, 5000) {}

    SQLite::Database connection;
    std::map<std::string, SQLite::Statement, std::less<>> statements;
    bool in_transaction = false;
};

Database::Database(const Path& path, std::span<const char* const> migrations) try {
    refuse_network_file_system(path);
    state_ = std::make_unique<State>(path);
    SQLite::Database& connection = state_->connection;
    connection.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON");
    const auto found = static_cast<std::size_t>(connection.execAndGet("PRAGMA user_version").getInt64());
    if (found > migrations.size()) {
        fail(Code::invalid, "{} has schema version {}, and this release knows up to {}; upgrade gridckpt",
             path.native(), found, migrations.size());
    }
    for (std::size_t version = found; version < migrations.size(); ++version) {
        transaction([&] {
            connection.exec(migrations[version]);
            connection.exec(fmt::format("PRAGMA user_version = {}", version + 1));
        });
    }
} catch (const SQLite::Exception& error) {
    fail(Code::failed, "cannot open the database {}: {}", path.native(), error.what());
}

Database::~Database() = default;

int Database::run(std::string_view sql, SqlValues values) {
    each(sql, values, [](const SqlRow&) {});
    return state_->connection.getChanges();
}

void Database::each(std::string_view sql, SqlValues values, const std::function<void(const SqlRow&)>& on_row) {
    auto found = state_->statements.find(sql);
    if (found == state_->statements.end()) {
        found = state_->statements.try_emplace(std::string(sql), state_->connection, std::string(sql)).first;
    }
    struct Use {
        SQLite::Statement& statement;
        ~Use() { statement.tryReset(); }
    } use{found->second};
    int index = 0;
    for (const SqlValue& value : values) bind(use.statement, ++index, value);
    while (use.statement.executeStep()) on_row(SqlRow(use.statement));
}

std::optional<std::int64_t> Database::integer(std::string_view sql, SqlValues values) {
    std::optional<std::int64_t> result;
    each(sql, values, [&](const SqlRow& row) { result = row.integer(0); });
    return result;
}

void Database::transaction(const std::function<void()>& work) {
    if (state_->in_transaction) return work();
    run("BEGIN");
    state_->in_transaction = true;
    try {
        work();
        run("COMMIT");
    } catch (...) {
        state_->in_transaction = false;
        state_->connection.tryExec("ROLLBACK");  // after some errors SQLite has done so already
        throw;
    }
    state_->in_transaction = false;
}

}  // namespace ckpt::base
