// SQLite with the settings that make a commit durable, and with schema migrations.
#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "common/base/fixed_bytes.h"
#include "common/base/os/file.h"

namespace SQLite {
class Statement;
}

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
    // Valid until the next row.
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
class Database {
public:
    // Migration N takes the schema from version N to N + 1. Those that the file has not had yet run now, each in
    // its own transaction. Throws when the file is from a newer release, or on NFS. ":memory:" is no file.
    Database(const Path& path, std::span<const char* const> migrations);
    ~Database();

    // Returns the number of rows changed.
    int run(std::string_view sql, SqlValues values = {});
    // `on_row` may use the database, but not the same statement.
    void each(std::string_view sql, SqlValues values, const std::function<void(const SqlRow&)>& on_row);
    // The first column of the last row.
    std::optional<std::int64_t> integer(std::string_view sql, SqlValues values = {});

    // All of `work` is durable when this returns, or none of it when this throws. Inside another it joins that one.
    void transaction(const std::function<void()>& work);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace ckpt::base
