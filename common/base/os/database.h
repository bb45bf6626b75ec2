// SQLite with the settings that make a commit durable, and with schema migrations.
#pragma once

#include <concepts>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "common/base/error.h"
#include "common/base/fixed_bytes.h"
#include "common/base/os/file.h"

namespace SQLite {
class Database;
class Statement;
}  // namespace SQLite

namespace ckpt::base {

// A statement's argument. It refers to the caller's memory.
struct SqlValue {
    SqlValue(std::integral auto number) : value(static_cast<std::int64_t>(number)) {}
    SqlValue(const std::string& text) : value(std::string_view(text)) {}
    SqlValue(ByteView blob) : value(blob) {}
    template <typename Tag, std::size_t Size>
    SqlValue(const FixedBytes<Tag, Size>& id) : value(id.view()) {}

    std::variant<std::int64_t, std::string_view, ByteView> value;
};
using SqlValues = std::initializer_list<SqlValue>;

class SqlRow {
public:
    explicit SqlRow(SQLite::Statement& statement) : statement_(statement) {}

    std::int64_t integer(int column) const;
    std::uint64_t count(int column) const { return static_cast<std::uint64_t>(integer(column)); }
    // The bytes are valid until the next row is read.
    ByteView blob(int column) const;
    std::string text(int column) const { return std::string(text_of(blob(column))); }
    template <typename Id>
    Id id(int column) const {
        return Id::from(blob(column));
    }

private:
    SQLite::Statement& statement_;
};

// One connection, for one thread. Statements are prepared once and kept, keyed by their text.
//
// Every error names the machine, the file and what to do. A full disk is Code::no_space, and a file that SQLite cannot
// make sense of is Code::damaged.
class Database {
public:
    // Migration N takes the schema from version N to N + 1. Those that the file has not had yet run now, each in
    // its own transaction. Throws when the file is from a newer release, or on NFS. ":memory:" is no file.
    // `damage_remedy` ends the message about a damaged file.
    Database(const Path& path, std::span<const char* const> migrations,
             std::string damage_remedy = "put a copy of it back");
    ~Database();

    // For a statement that writes. Returns the number of rows that it changed.
    int run(std::string_view sql, SqlValues values = {});
    // `on_row` may use the database, but not the same statement.
    void each(std::string_view sql, SqlValues values, const std::function<void(const SqlRow&)>& on_row);
    // Returns the first column of the last row, or nothing if there is no row.
    std::optional<std::int64_t> integer(std::string_view sql, SqlValues values = {});
    // Returns the first column of every row.
    std::vector<std::string> texts(std::string_view sql, SqlValues values = {});

    // All of `work` is durable when this returns, or none of it when this throws. Inside another transaction it becomes
    // part of that one.
    void transaction(const std::function<void()>& work);
    // Runs `action` once the present transaction is durable, and never if that is rolled back. Outside a transaction
    // it runs at once. Whatever tells the world of a change belongs here.
    void after_commit(std::function<void()> action);

    // Calls `handler` when SQLite cannot read or write the file, and when a transaction is rolled back after it has
    // changed rows. Its user's memory may then hold changes that the file does not.
    void on_failure(std::function<void(const Error&)> handler);

    enum class Access { all, reads_only, none };
    // From now on, a statement that needs more than `access` throws `refusal`.
    void restrict_to(Access access, const Error& refusal);
    // Allows every statement again, and forgets the pages that it has cached.
    void lift_restriction();
    Access access() const;
    // Throws what a write would throw under the present restriction.
    void require_writable() const;

    // Reads the whole file, and throws Code::damaged unless it is sound.
    void check();
    // Moves what it can from the write-ahead log into the main file, so that the log's room is used again. It never
    // throws, since the data is durable in either place.
    void fold_log();

private:
    struct State;
    std::unique_ptr<State> state_;
};

// A database as it is at the moment when this is made, whatever another connection writes afterwards.
class DatabaseSnapshot {
public:
    explicit DatabaseSnapshot(const Path& path);
    ~DatabaseSnapshot();

    // Writes it to a new file, which needs no write-ahead log. This may be called on another thread.
    void copy_to(const Path& target) const;

private:
    std::unique_ptr<SQLite::Database> connection_;
};

}  // namespace ckpt::base
